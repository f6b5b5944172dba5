// A closed-loop load generator for loopback. It reads no more of a response than its status and length,
// because on two cores a general-purpose client is slower than the servers that it should measure.
import { connect } from 'node:net';

const LAST_CHUNK = '\r\n0\r\n\r\n';

export async function load({ port, nextBody, headers = {}, connections, ms }) {
  const more = Object.entries(headers)
    .map(([name, value]) => `${name}: ${value}\r\n`)
    .join('');
  const latencies = [];
  const started = performance.now();
  await Promise.all(
    Array.from({ length: connections }, () => drive(port, nextBody, more, started + ms, latencies)),
  );
  const seconds = (performance.now() - started) / 1000;
  latencies.sort((a, b) => a - b);
  return { rate: latencies.length / seconds, p99: latencies[Math.floor(latencies.length * 0.99)] };
}

function drive(port, nextBody, headers, deadline, latencies) {
  return new Promise((resolve, reject) => {
    const buffer = Buffer.allocUnsafe(256 * 1024);
    let sentAt;
    let missing;
    let tail;
    const send = () => {
      const body = nextBody();
      missing = undefined;
      tail = '';
      sentAt = performance.now();
      socket.write(
        `POST /graphql HTTP/1.1\r\nhost: localhost\r\n${headers}content-type: application/json\r\ncontent-length: ${Buffer.byteLength(body)}\r\n\r\n${body}`,
      );
    };
    const callback = (size) => {
      if (missing === undefined) {
        const head = buffer.latin1Slice(0, buffer.indexOf('\r\n\r\n') + 4);
        if (!head.startsWith('HTTP/1.1 200')) return socket.destroy(new Error(head));
        missing = head.length + Number(/content-length: (\d+)/i.exec(head)?.[1] ?? Infinity);
      }
      missing -= size;
      if (missing === Infinity) tail = (tail + buffer.latin1Slice(Math.max(0, size - 7), size)).slice(-7);
      if (missing === Infinity ? tail !== LAST_CHUNK : missing > 0) return;
      const now = performance.now();
      latencies.push(now - sentAt);
      if (now < deadline) send();
      else socket.end();
    };
    const socket = connect({ port, host: '127.0.0.1', noDelay: true, onread: { buffer, callback } }, send);
    socket.setTimeout(30_000, () => socket.destroy(new Error('No answer for 30 s.')));
    socket.on('error', reject).on('close', resolve);
  });
}
