import { setTimeout as sleep } from 'node:timers/promises';
import type { GraphQLResponse, Payload } from '../errors/response.js';
import { overloaded, SMALL_BYTES } from '../limits/load/memory.js';
import { Phase } from '../limits/load/owner.js';
import type { Exchange } from './exchange.js';
import type { Framing } from './framings.js';
import { setHeaders } from './headers.js';

/** graphql-sse misses a break that comes together with an event. */
const BEFORE_BREAK_MS = 50;

export async function streamResponse(
  exchange: Exchange,
  response: GraphQLResponse,
  framing: Framing,
): Promise<void> {
  const { res, owner } = exchange;
  const { formatter } = exchange.service;
  const { body, stream, headers } = response;
  exchange.isStream = true;
  exchange.beforeReply();
  setHeaders(res, headers);
  res.writeHead(200, {
    'content-type': framing.contentType,
    // These also tell compression middleware and nginx not to buffer.
    'cache-control': 'no-store, no-cache, no-transform',
    'x-accel-buffering': 'no',
  });
  const noteUnsent = (): void => exchange.noteUnsent();
  // The app may end the response itself, after which a write would be an uncaught error.
  const write = (text: string): void => {
    if (res.writableEnded || owner.hasEnded(Phase.Delivery)) return stream?.end();
    if (stream && !exchange.hasRoomFor(text.length)) return stream.end(overloaded());
    res.write(text, noteUnsent);
    noteUnsent();
  };
  owner.after(Phase.Delivery, () => stream?.end());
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
    stream.reader = exchange;
    for (let payload; (payload = await stream.next());) send(payload);
    if (stream.isInterrupted && framing.isResumed) {
      closing = '';
      await sleep(BEFORE_BREAK_MS);
    } else if (stream.failure) fail(stream.failure);
  } catch (error) {
    fail(formatter.unserialisable(error).body);
  } finally {
    clearInterval(pings);
    stream?.end();
    // Ended only once all is sent, since `server.close()` breaks the connection of a response that has ended.
    if (!res.writableEnded && exchange.unsentBytes > SMALL_BYTES) res.write(closing, () => res.end());
    else if (!res.writableEnded) res.end(closing);
    exchange.finish();
  }
}
