// Linux buffers megabytes for a socket, and takes more only once a third of that has gone. So Node hears nothing
// of a slow reader for many seconds, while the system's table of sockets shows it reading.
import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';

const TABLES = ['/proc/self/net/tcp', '/proc/self/net/tcp6'];
/** The local port, the remote port and the length of the send queue, all hexadecimal. */
const ROW = /^ *\d+: \w+:(\w+) \w+:(\w+) \w+ (?!0{8})(\w+):/gm;

/** The bytes that peers have not acknowledged yet, by pair of ports. Empty on other systems. */
export function readSendQueues(): Map<number, number> {
  const queues = new Map<number, number>();
  for (const [, local, remote, bytes] of TABLES.map(readTable).join('').matchAll(ROW)) {
    const key = keyOf(parseInt(local!, 16), parseInt(remote!, 16));
    queues.set(key, (queues.get(key) ?? 0) + parseInt(bytes!, 16));
  }
  return queues;
}

export function sendQueueOf(
  { localPort = 0, remotePort = 0 }: Socket,
  queues: ReadonlyMap<number, number>,
): number {
  return queues.get(keyOf(localPort, remotePort)) ?? 0;
}

function keyOf(localPort: number, remotePort: number): number {
  return localPort * 65_536 + remotePort;
}

function readTable(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}
