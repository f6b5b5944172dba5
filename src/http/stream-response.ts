import type { ServerResponse } from 'node:http';
import type { GraphQLResponse, Payload } from '../errors/response.js';
import { LARGE_BUFFER } from '../limits/buffer-guard.js';
import type { Service } from '../request/service.js';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Framing } from './framings.js';
import { setHeaders } from './headers.js';

/** How long a stalled reader has to fetch the end of its stream. */
const LINGER_MS = 60_000;
/** graphql-sse misses a break that comes together with an event. */
const BEFORE_BREAK_MS = 50;

export async function streamResponse(
  res: ServerResponse,
  response: GraphQLResponse,
  framing: Framing,
  { formatter, buffers }: Service,
): Promise<void> {
  const { body, stream, headers } = response;
  setHeaders(res, headers);
  res.writeHead(200, {
    'content-type': framing.contentType,
    // These also tell compression middleware and nginx not to buffer.
    'cache-control': 'no-store, no-cache, no-transform',
    'x-accel-buffering': 'no',
  });
  // The app may end the response itself, after which a write would be an uncaught error.
  const write = (text: string): void => {
    if (res.writableEnded || res.destroyed) return stream?.end();
    if (text.length + res.writableLength <= LARGE_BUFFER) return void res.write(text);
    res.write(text, () => res.writableLength <= LARGE_BUFFER && buffers.release(res));
    if (!buffers.hold(res, res.writableLength, () => res.destroy())) res.destroy();
  };
  res.once('close', () => {
    stream?.end();
    buffers.release(res);
  });
  const { ping } = framing;
  const pings = ping && setInterval(() => res.writableLength === 0 && write(ping.text), ping.everyMs).unref();
  const send = (payload: Payload): void => write(framing.frame(payload));
  const fail = (payload: Payload): void =>
    write(
      (framing.frameFailure ?? framing.frame)('hasNext' in body ? { ...payload, hasNext: false } : payload),
    );
  let { closing } = framing;

  try {
    write(framing.opening);
    // A subscription has no first result of its own.
    if (body.data !== undefined || body.errors) send(body);
    if (!stream) return;
    stream.bufferedBytes = () => res.writableLength;
    for (let payload; (payload = await stream.next());) send(payload);
    if (stream.isInterrupted && framing.isResumed) {
      closing = '';
      await sleep(BEFORE_BREAK_MS);
    } else if (stream.failure) fail(stream.failure);
  } catch (error) {
    fail(formatter.unserialisable(error).body);
  } finally {
    clearInterval(pings);
    if (!res.writableEnded) res.end(closing);
    const linger = setTimeout(() => res.destroy(), res.destroyed ? 0 : LINGER_MS).unref();
    res.once('close', () => clearTimeout(linger));
  }
}
