import { OutgoingMessage, type ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import type { EncodedJson } from '../errors/response.js';
import { SMALL_BYTES } from '../limits/load/memory.js';
import { closesGently } from './close-gently.js';
import { isQueued, serverOf } from './pipeline.js';

type Body = string | Uint8Array | EncodedJson;

/** Writes the body and ends the response. With `sparesHeap`, what the client has not read waits outside the heap. */
export function endReply(res: ServerResponse, body: Body, length: number, sparesHeap: boolean): void {
  const isLarge = length > SMALL_BYTES;
  const isWhole = typeof body === 'string' || body instanceof Uint8Array;
  if (isWhole && !isLarge) return void res.end(body);
  if (!isNodesOwn(res)) return void res.end(isWhole ? body : toBuffer(body));
  const parts = isLarge && sparesHeap ? [toBuffer(body)] : isWhole ? [body] : body.slices;
  const encoding = isWhole ? 'utf8' : 'latin1';
  for (let index = 0; index < parts.length - 1; index++) res.write(parts[index], encoding);
  if (isLarge && !closesGently(serverOf(res.req.socket))) res.write(parts.at(-1), encoding, ender(res));
  else res.end(parts.at(-1), encoding);
}

/** Node's own `server.close()` breaks the connection of a response that has ended, even if most of it is still unsent. */
function ender(res: ServerResponse): () => void {
  return () => res.end();
}

function toBuffer(body: Body): Uint8Array {
  if (body instanceof Uint8Array) return body;
  if (typeof body === 'string') return Buffer.from(body);
  const bytes = Buffer.allocUnsafe(body.length);
  let at = 0;
  for (const slice of body.slices) at += bytes.write(slice, at, 'latin1');
  return bytes;
}

/** Middleware that wraps the response, and a serverless adapter's socket, often take any string for UTF-8. */
function isNodesOwn(res: ServerResponse): boolean {
  const socket = res.socket ?? (isQueued(res) && res.req.socket);
  return (
    res.end === OutgoingMessage.prototype.end &&
    res.write === OutgoingMessage.prototype.write &&
    socket instanceof Socket &&
    socket.write === Socket.prototype.write
  );
}
