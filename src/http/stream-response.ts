import type { ServerResponse } from 'node:http';
import { toJson, type GraphQLResponse, type Payload } from '../errors/response.js';
import { LARGE_BUFFER } from '../limits/buffer-guard.js';
import type { Service } from '../request/service.js';

/** How results are laid out in a response that stays open. */
export interface Framing {
  readonly contentType: string;
  readonly opening: string;
  frame(json: string): string;
  readonly closing: string;
  readonly ping?: string;
}

/** The graphql-sse protocol, in its distinct-connections mode. */
export const EVENT_STREAM: Framing = {
  contentType: 'text/event-stream; charset=utf-8',
  opening: ':\n\n',
  frame: (json) => `event: next\ndata: ${json}\n\n`,
  closing: 'event: complete\ndata:\n\n',
  ping: ':\n\n',
};

/** Each part ends with the boundary, since clients hand a part on only once they have seen that. */
export const MULTIPART: Framing = {
  contentType: 'multipart/mixed; boundary="-"',
  opening: '\r\n---',
  frame: (json) => `\r\nContent-Type: application/json; charset=utf-8\r\n\r\n${json}\r\n---`,
  closing: '--\r\n',
};

/** Well within the idle time after which proxies drop a connection. */
export const PING_MS = 12_000;
/** How long a stalled reader has to fetch the end of its stream. */
const LINGER_MS = 60_000;

export async function streamResponse(
  res: ServerResponse,
  response: GraphQLResponse,
  framing: Framing,
  { formatter, buffers }: Service,
): Promise<void> {
  const { body, stream, headers } = response;
  res.writeHead(200, {
    ...headers,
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
  const pings = ping && setInterval(() => res.writableLength === 0 && write(ping), PING_MS).unref();
  const send = (payload: Payload): void => write(framing.frame(toJson(payload)));
  const last = (payload: Payload): Payload => ('hasNext' in body ? { ...payload, hasNext: false } : payload);

  try {
    write(framing.opening);
    // A subscription has no first result of its own.
    if (body.data !== undefined || body.errors) send(body);
    if (!stream) return;
    stream.bufferedBytes = () => res.writableLength;
    for (let payload; (payload = await stream.next());) send(payload);
    if (stream.failure) send(last(stream.failure));
  } catch (error) {
    send(last(formatter.unserialisable(error).body));
  } finally {
    clearInterval(pings);
    if (!res.writableEnded) res.end(framing.closing);
    const linger = setTimeout(() => res.destroy(), res.destroyed ? 0 : LINGER_MS).unref();
    res.once('close', () => clearTimeout(linger));
  }
}
