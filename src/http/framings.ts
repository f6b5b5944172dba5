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

export const MULTIPART = multipart('-', '');

/**
 * For a client that names the format of its deferred parts. Apollo iOS picks its parser by the bare text of the
 * parameter, so these are written as Apollo's router writes them: no spaces, and no quotes around a version.
 */
export const NAMED_MULTIPART = {
  legacy: multipart('graphql', ';deferSpec=20220824'),
  current: multipart('graphql', ';incrementalSpec=v0.2'),
};

/** What Apollo's clients ask for with `subscriptionSpec=1.0`. */
export const APOLLO_SUBSCRIPTION: Framing = {
  ...multipart('graphql', ';subscriptionSpec=1.0'),
  opening: `\r\n--graphql${part({}, 'graphql')}`,
  frame: (payload) => part({ payload }, 'graphql'),
  frameFailure: ({ errors }) => part({ payload: null, errors }, 'graphql'),
  ping: { text: part({}, 'graphql'), everyMs: 5000 },
};

function multipart(boundary: string, parameters: string): Framing {
  return {
    contentType: `multipart/mixed;boundary="${boundary}"${parameters}`,
    opening: `\r\n--${boundary}`,
    frame: (payload) => part(payload, boundary),
    closing: '--\r\n',
  };
}

/** Each part ends with the boundary, since clients hand a part on only once they have seen that. */
function part(value: object, boundary: string): string {
  return `\r\nContent-Type: application/json; charset=utf-8\r\n\r\n${toJson(value)}\r\n--${boundary}`;
}
