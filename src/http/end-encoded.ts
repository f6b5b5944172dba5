import { OutgoingMessage, type ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import type { EncodedJson } from '../errors/response.js';

export function endEncoded(res: ServerResponse, { length, slices }: EncodedJson): void {
  if (isNodesOwn(res)) {
    for (let index = 0; index < slices.length - 1; index++) res.write(slices[index], 'latin1');
    res.end(slices.at(-1), 'latin1');
    return;
  }
  const bytes = Buffer.allocUnsafe(length);
  let at = 0;
  for (const slice of slices) at += bytes.write(slice, at, 'latin1');
  res.end(bytes);
}

/** Middleware that wraps the response, and a serverless adapter's socket, often take any string for UTF-8. */
function isNodesOwn(res: ServerResponse): boolean {
  return (
    res.end === OutgoingMessage.prototype.end &&
    res.write === OutgoingMessage.prototype.write &&
    res.socket instanceof Socket &&
    res.socket.write === Socket.prototype.write
  );
}
