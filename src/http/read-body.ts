import { AsyncResource } from 'node:async_hooks';
import type { IncomingMessage } from 'node:http';
import { setImmediate } from 'node:timers';
import { brotliDecompress, gunzip, inflate } from 'node:zlib';
import { overLimit, type Limits } from '../limits/limits.js';
import { badRequest, requestError, type RequestError } from '../errors/request-error.js';
import { codeOf } from '../values/describe.js';

/** Gets the bytes, or whatever an earlier middleware made of them. */
export type BodyCallback = (failure: RequestError | undefined, body?: unknown) => void;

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
  limits: Limits,
  done: BodyCallback,
): void {
  if (Number(req.headers['content-length']) > limits.bodyBytes) return done(tooLarge(req, limits));
  // Express 4's parsers set `req.body` even when they leave the stream alone, so the stream decides.
  if (req.readableEnded) {
    return sizeOfParsed(req) > limits.bodyBytes ? done(tooLarge(req, limits)) : done(undefined, req.body);
  }
  const encoding = req.headers['content-encoding']?.trim().toLowerCase();
  if (!encoding || encoding === 'identity') return collect(req, limits, done);

  const decompress = INFLATERS.get(encoding);
  if (!decompress) {
    return done(
      requestError('UNSUPPORTED_MEDIA_TYPE', 'The Content-Encoding must be gzip, deflate or br.', {
        status: 415,
      }),
    );
  }
  collect(req, limits, (failure, packed) => {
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
function collect(req: IncomingMessage, limits: Limits, done: BodyCallback): void {
  const hasOtherReader = req.readableFlowing !== null;
  if (hasOtherReader) return collectChunks(req, limits, done);
  // A listener that is added meanwhile must not start the flow.
  req.pause();
  setImmediate(() => (isBuffered(req) ? done(undefined, req.read()) : collectChunks(req, limits, done)));
}

function isBuffered({ complete, headers, readableEncoding, readableLength }: IncomingMessage): boolean {
  return (
    complete &&
    !readableEncoding &&
    readableLength > 0 &&
    readableLength === Number(headers['content-length'])
  );
}

function collectChunks(req: IncomingMessage, limits: Limits, callback: BodyCallback): void {
  // A stream's events run outside the `AsyncLocalStorage` stores that earlier middleware has entered.
  const scope = new AsyncResource('graphfold.body');
  const done: BodyCallback = (failure, body) => scope.runInAsyncScope(callback, undefined, failure, body);
  const chunks: Buffer[] = [];
  let size = 0;
  req.on('data', (chunk: Buffer | string) => {
    if (size > limits.bodyBytes) return;
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk, req.readableEncoding ?? 'utf8') : chunk;
    size += bytes.length;
    if (size > limits.bodyBytes) done(tooLarge(req, limits));
    else chunks.push(bytes);
  });
  req.on('end', () => {
    if (size <= limits.bodyBytes) done(undefined, chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));
  });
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

function tooLarge(req: IncomingMessage, limits: Limits): RequestError {
  // Closing at once would reset the connection before the client has read the refusal.
  if (!req.complete) setTimeout(() => req.complete || req.destroy(), DRAIN_MS).unref();
  return overLimit(limits, 'bodyBytes', 'The request body has too many bytes');
}
