import { toJson, type Payload } from '../errors/response.js';

/** How results are laid out in a response that stays open. */
export interface Framing {
  readonly contentType: string;
  readonly opening: string;
  readonly frame: (payload: Payload) => string;
  /** For the error that ends the stream, if that looks different. */
  readonly frameFailure?: (payload: Payload) => string;
  readonly closing: string;
  readonly ping?: { readonly text: string; readonly everyMs: number };
  /** Its clients subscribe again when the stream just stops. */
  readonly isResumed?: boolean;
}

/** Well within the idle time after which proxies drop a connection. */
export const PING_MS = 12_000;

/** The graphql-sse protocol, in its distinct-connections mode. */
export const EVENT_STREAM: Framing = {
  contentType: 'text/event-stream; charset=utf-8',
  opening: ':\n\n',
  frame: (payload) => `event: next\ndata: ${toJson(payload)}\n\n`,
  closing: 'event: complete\ndata:\n\n',
  ping: { text: ':\n\n', everyMs: PING_MS },
};

export const RESUMED_EVENT_STREAM: Framing = { ...EVENT_STREAM, isResumed: true };

export const MULTIPART: Framing = {
  contentType: 'multipart/mixed; boundary="-"',
  opening: '\r\n---',
  frame: (payload) => part(payload, '-'),
  closing: '--\r\n',
};

/** What Apollo's clients ask for with `subscriptionSpec=1.0`. */
export const APOLLO_SUBSCRIPTION: Framing = {
  contentType: 'multipart/mixed; boundary="graphql"; subscriptionSpec="1.0"',
  opening: `\r\n--graphql${part({}, 'graphql')}`,
  frame: (payload) => part({ payload }, 'graphql'),
  frameFailure: ({ errors }) => part({ payload: null, errors }, 'graphql'),
  closing: '--\r\n',
  ping: { text: part({}, 'graphql'), everyMs: 5000 },
};

/** Each part ends with the boundary, since clients hand a part on only once they have seen that. */
function part(value: object, boundary: string): string {
  return `\r\nContent-Type: application/json; charset=utf-8\r\n\r\n${toJson(value)}\r\n--${boundary}`;
}
