// Clients that do what stock ones never would: pipeline, stop halfway, or read slowly.
import { once } from 'node:events';
import { connect } from 'node:net';
import WebSocket from 'ws';
import { until } from './server.js';

export const getText = (query, headers = '') =>
  `GET /graphql?${new URLSearchParams({ query })} HTTP/1.1\r\nHost: a\r\n${headers}\r\n`;

export const streamText = (query) => getText(query, 'Accept: text/event-stream\r\n');

export function postText(request, type = 'application/json') {
  const body = typeof request === 'string' ? request : JSON.stringify(request);
  const headers = `Content-Type: ${type}\r\nGraphQL-Require-Preflight: 1\r\nContent-Length: ${Buffer.byteLength(body)}`;
  return `POST /graphql HTTP/1.1\r\nHost: a\r\n${headers}\r\n\r\n${body}`;
}

/** The query must have one variable, `$file`. */
export function uploadText(query, content) {
  const part = (head, text) => `--B\r\nContent-Disposition: form-data; ${head}\r\n\r\n${text}\r\n`;
  const parts = [
    part('name="operations"', JSON.stringify({ query, variables: { file: null } })),
    part('name="map"', '{"0":["variables.file"]}'),
    part('name="0"; filename="a.txt"', content),
  ];
  return postText(`${parts.join('')}--B--\r\n`, 'multipart/form-data; boundary=B');
}

/** A TCP connection that reads nothing until `replies` is called. */
export function rawClient(t, url, text) {
  const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => {});
  const closed = new Promise((resolve) => socket.once('close', resolve));
  t.after(() => socket.destroy());
  socket.pause().write(text);
  let received;
  /** Waits for this many whole replies with a Content-Length, or for all that come before the connection closes. */
  const replies = async (count = Infinity) => {
    if (received === undefined) socket.setEncoding('latin1').on('data', (chunk) => (received += chunk));
    received ??= '';
    socket.resume();
    await until(() => socket.closed || repliesIn(received).length >= count, `${count} replies`);
    return repliesIn(received);
  };
  return { socket, closed, replies };
}

function repliesIn(text) {
  const replies = [];
  for (let at = 0, start; (start = text.indexOf('\r\n\r\n', at) + 4) > 3;) {
    const [first, ...lines] = text.slice(at, start - 4).split('\r\n');
    const headers = Object.fromEntries(lines.map((line) => line.toLowerCase().split(': ')));
    at = start + Number(headers['content-length']);
    if (!(at <= text.length)) break;
    replies.push({ status: Number(first.split(' ')[1]), headers, text: text.slice(start, at) });
  }
  return replies;
}

/** `params` is JSON text. `messages` gathers all that come after the acknowledgement, and `closed` gives the code. */
export async function openSocket(t, url, { params, ...options } = {}) {
  const socket = new WebSocket(url.replace('http', 'ws'), 'graphql-transport-ws', options);
  const closed = new Promise((resolve) => socket.once('close', resolve));
  t.after(() => socket.terminate());
  await once(socket, 'open');
  const messages = [];
  socket.on('message', (data) => messages.push(JSON.parse(data)));
  socket.send(`{"type":"connection_init"${params ? `,"payload":${params}` : ''}}`);
  await Promise.race([once(socket, 'message'), closed]);
  messages.shift();
  return {
    socket,
    messages,
    closed,
    subscribe: (id, query) =>
      socket.send(JSON.stringify({ type: 'subscribe', id: String(id), payload: { query } })),
  };
}

export const IDLE = { open: 0, waiting: 0, bytes: 0 };

/** Gives the endpoint's usage once nothing is open. */
export async function usageWhenIdle(endpoint) {
  await until(() => endpoint.usage().open === 0);
  return endpoint.usage();
}
