import { AsyncResource } from 'node:async_hooks';
import type { IncomingMessage } from 'node:http';
import { finished } from 'node:stream';
import { setImmediate } from 'node:timers';
import { brotliDecompress, gunzip, inflate } from 'node:zlib';
import { overloaded } from '../limits/budget.js';
import { LARGE_BUFFER, type BufferGuard } from '../limits/buffer-guard.js';
import { overLimit, type Limits } from '../limits/limits.js';
import { badRequest, requestError, type RequestError } from '../errors/request-error.js';
import { codeOf } from '../values/describe.js';

/** Gets the bytes, or whatever an earlier middleware made of them. */
export type BodyCallback = (failure: RequestError | undefined, body?: unknown) => void;

export interface BodyBounds {
  readonly limits: Limits;
  readonly buffers: BufferGuard;
}

const INFLATERS = new Map([
  ['gzip', gunzip],
  ['x-gzip', gunzip],
  ['deflate', inflate],
  ['br', brotliDecompress],
]);

const DRAIN_MS = 5000;

/** With callbacks, since a promise here would cost every request several turns of the queue. */
export function readBody(
  req: IncomingMessage & { body?: unknown },
  bounds: BodyBounds,
  done: BodyCallback,
): void {
  const { limits } = bounds;
  if (Number(req.headers['content-length']) > limits.bodyBytes) return done(tooLarge(req, limits));
  // Express 4's parsers set `req.body` even when they leave the stream alone, so the stream decides.
  if (req.readableEnded) {
    return sizeOfParsed(req) > limits.bodyBytes ? done(tooLarge(req, limits)) : done(undefined, req.body);
  }
  const encoding = req.headers['content-encoding']?.trim().toLowerCase();
  if (!encoding || encoding === 'identity') return collect(req, bounds, done);

  const decompress = INFLATERS.get(encoding);
  if (!decompress) {
    return done(
      requestError('UNSUPPORTED_MEDIA_TYPE', 'The Content-Encoding must be gzip, deflate or br.', {
        status: 415,
      }),
    );
  }
  collect(req, bounds, (failure, packed) => {
    if (failure) return done(failure);
    decompress(packed as Buffer, { maxOutputLength: Math.min(limits.bodyBytes, 2 ** 31) }, (error, bytes) => {
      if (!error) return done(undefined, bytes);
      const isTooLarge = codeOf(error) === 'ERR_BUFFER_TOO_LARGE';
      done(isTooLarge ? tooLarge(req, limits) : badRequest(`The body is not valid ${encoding}.`));
    });
  });
}

/**
 * Most bodies arrive with their headers, and by the end of this turn of the event loop can be taken in one
 * piece. Under load it is also a tenth faster to read all waiting sockets first and answer them after.
 */
function collect(req: IncomingMessage, bounds: BodyBounds, done: BodyCallback): void {
  const hasOtherReader = req.readableFlowing !== null;
  if (hasOtherReader) return collectChunks(req, bounds, done);
  // A listener that is added meanwhile must not start the flow.
  req.pause();
  setImmediate(() =>
    isBuffered(req) ? done(undefined, readBuffered(req)) : collectChunks(req, bounds, done),
  );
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

function collectChunks(req: IncomingMessage, { limits, buffers }: BodyBounds, callback: BodyCallback): void {
  // A stream's events run outside the `AsyncLocalStorage` stores that earlier middleware has entered.
  const scope = new AsyncResource('graphfold.body');
  let chunks: Buffer[] | undefined = [];
  let size = 0;
  const done: BodyCallback = (failure, body) => {
    chunks = undefined;
    buffers.release(req);
    scope.runInAsyncScope(callback, undefined, failure, body);
  };
  const shed = (): void => done(overloaded());

  req.on('data', (chunk: Buffer | string) => {
    if (!chunks) return;
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk, req.readableEncoding ?? 'utf8') : chunk;
    chunks.push(bytes);
    size += bytes.length;
    if (size > limits.bodyBytes) done(tooLarge(req, limits));
    else if (size > LARGE_BUFFER && !buffers.hold(req, size, shed)) shed();
  });
  req.on('end', () => chunks && done(undefined, chunks.length === 1 ? chunks[0] : Buffer.concat(chunks)));
  req.once('close', () => buffers.release(req));
  req.resume();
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
  return overLimit(limits, 'bodyBytes', 'The request body has too many bytes');
}
