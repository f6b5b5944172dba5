import { AsyncResource } from 'node:async_hooks';
import type { IncomingMessage } from 'node:http';
import { finished } from 'node:stream';
import { setImmediate } from 'node:timers';
import type { Limits } from '../limits/limits.js';
import { overloaded, SMALL_BYTES, Use } from '../limits/load/memory.js';
import { Phase } from '../limits/load/owner.js';
import { badRequest, type RequestError } from '../errors/request-error.js';
import type { Exchange } from './exchange.js';
import { bodyTooLarge, inflaterFor } from './inflate.js';

/** Gets the bytes, or whatever an earlier middleware made of them. It is called exactly once. */
export type BodyCallback = (failure: unknown, body?: unknown) => void;

const DRAIN_MS = 5000;
/** A body up to this size is read without waiting for room. */
const MODEST_BYTES = 256 * 1024;

/** With callbacks, since a promise here would cost every request several turns of the queue. */
export function readBody(exchange: Exchange, done: BodyCallback): void {
  const req: IncomingMessage & { body?: unknown } = exchange.req;
  const { limits } = exchange.service;
  if (Number(req.headers['content-length']) > limits.bodyBytes) return done(tooLarge(req, limits));
  // Express 4's parsers set `req.body` even when they leave the stream alone, so the stream decides.
  if (req.readableEnded) {
    return sizeOfParsed(req) > limits.bodyBytes ? done(tooLarge(req, limits)) : done(undefined, req.body);
  }
  const inflate = inflaterFor(req.headers['content-encoding']);
  if (!inflate) return collect(exchange, done);
  collect(exchange, (failure, packed) => {
    if (failure) done(failure);
    else inflate(packed as Buffer, exchange).then((bytes) => done(undefined, bytes), done);
  });
}

/**
 * Most bodies arrive with their headers, and by the end of this turn of the event loop can be taken in one
 * piece. Under load it is also a tenth faster to read all waiting sockets first and answer them after.
 */
function collect(exchange: Exchange, done: BodyCallback): void {
  const { req } = exchange;
  const hasOtherReader = req.readableFlowing !== null;
  if (hasOtherReader) return collectChunks(exchange, done);
  // A listener that is added meanwhile must not start the flow.
  req.pause();
  setImmediate(() => (isBuffered(req) ? done(undefined, readBuffered(req)) : collectChunks(exchange, done)));
}

function isBuffered({ complete, headers, readableEncoding, readableLength }: IncomingMessage): boolean {
  return (
    complete &&
    !readableEncoding &&
    readableLength > 0 &&
    readableLength === Number(headers['content-length'])
  );
}

/** From Node 26 on, `read` gives one chunk at a time. */
function readBuffered(req: IncomingMessage): Buffer {
  const chunks = [req.read() as Buffer];
  while (req.readableLength > 0) chunks.push(req.read() as Buffer);
  return chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks);
}

function collectChunks(exchange: Exchange, callback: BodyCallback): void {
  const { req, owner } = exchange;
  const { limits, load } = exchange.service;
  // A stream's events run outside the `AsyncLocalStorage` stores that earlier middleware has entered.
  const scope = new AsyncResource('graphfold.body');
  let chunks: Buffer[] | undefined = [];
  let size = 0;
  let waitsAt = Number(req.headers['content-length']) > MODEST_BYTES ? SMALL_BYTES : MODEST_BYTES;
  const done: BodyCallback = (failure, body) => {
    if (!chunks) return;
    chunks = undefined;
    exchange.awaitBody(undefined);
    if (failure) {
      owner.setBytes(Use.Body, 0);
      cutOffSoon(req.resume());
    }
    scope.runInAsyncScope(callback, undefined, failure, body);
  };

  req.on('data', (chunk: Buffer | string) => {
    if (!chunks) return;
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk, req.readableEncoding ?? 'utf8') : chunk;
    chunks.push(bytes);
    owner.setBytes(Use.Body, (size += bytes.length));
    if (size > limits.bodyBytes) return done(bodyTooLarge(limits));
    if (size > SMALL_BYTES && !load.memory.hasRoomToBuffer(0, size)) return done(overloaded());
    if (size <= waitsAt) return;
    waitsAt = Infinity;
    const turn = load.admission.body(owner);
    if (!turn) return;
    req.pause();
    turn.then(() => req.resume(), done);
  });
  req.on('end', () => chunks && done(undefined, chunks.length === 1 ? chunks[0] : Buffer.concat(chunks)));
  req.resume();
  exchange.awaitBody(done);
  // A timeout middleware may answer, or the client leave, before the body is whole.
  owner.after(Phase.Delivery, () => done(badRequest('The body was broken off.')));
}

/** Zero where the Content-Length, which has been checked, tells the size. */
function sizeOfParsed({ body, headers }: IncomingMessage & { body?: unknown }): number {
  if (headers['content-length'] && !headers['content-encoding']) return 0;
  try {
    return Buffer.byteLength(typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body));
  } catch {
    // Missing or too deep to print. Later checks refuse both.
    return 0;
  }
}

/** For a refused body. Closing at once would reset the connection before the client has read the refusal. */
export function cutOffSoon(req: IncomingMessage): void {
  if (!req.complete) setTimeout(() => req.complete || req.destroy(), DRAIN_MS).unref();
}

/** Waits while another reader takes the rest of a body, but not for one that has stopped. */
export function restOfBody(req: IncomingMessage): Promise<void> | undefined {
  if (req.readableEnded || req.destroyed) return undefined;
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, DRAIN_MS).unref();
    req.on('data', () => timer.refresh());
    finished(req, () => {
      clearTimeout(timer);
      resolve();
    });
  });
}

function tooLarge(req: IncomingMessage, limits: Limits): RequestError {
  cutOffSoon(req);
  return bodyTooLarge(limits);
}
