import type { FormattedExecutionResult } from 'graphql';
import type { MaybePromise } from '../values/guards.js';

/** The answer to one operation, ready for any transport. */
export interface GraphQLResponse {
  body: FormattedExecutionResult;
  /** The operation did not run. */
  isRequestError?: boolean;
  /** It stands for every operation of a batch that failed as a whole. */
  isShared?: boolean;
  /** A mutation ran, so the request must not be tried again. */
  hasSideEffects?: boolean;
  /** The results that follow. A subscription's `body` is empty. */
  stream?: ResponseStream;
  /** A status that an error asked for. */
  status?: number;
  headers?: Record<string, string | string[]>;
  /** How long caches may keep it. */
  readonly freshness?: Freshness | undefined;
  /** The body as it is sent, for as long as no plugin can have changed it. */
  json?: Uint8Array | undefined;
  /** `serialize` writes `data` as the operation selects it, and would miss a key that was added. */
  isShapeAssumed?: boolean | undefined;
  /** A faster `toJson` for this very body. */
  serialize?: ((body: FormattedExecutionResult) => string | EncodedJson) | undefined;
}

export interface Freshness {
  /** Seconds from when the result was made. */
  readonly maxAge: number;
  /** The seconds of that which have passed. */
  readonly age: number;
  /** It is for this client alone. */
  readonly isPrivate: boolean;
  /** The request headers that it depends on, besides `Authorization` and `Cookie` for a private one. */
  readonly vary?: readonly string[] | undefined;
}

export type Payload = FormattedExecutionResult & { readonly hasNext?: boolean };

/** The results of a subscription or an incremental response, for one reader. */
export interface ResponseStream {
  /** The next result, or undefined as soon as the stream ends. Never rejects. */
  next(): Promise<Payload | undefined>;
  end(failure?: unknown): void;
  /** Once it has ended: why, unless the source just ran out or the client left. */
  readonly failure: Payload | undefined;
  /** It ended because the server is shutting down, so its client should subscribe again. */
  readonly isInterrupted: boolean;
  /** Set by a transport whose client can fall behind. */
  reader: StreamReader | undefined;
  /** Set if plugins have a say in each result. */
  rework: ((payload: Payload) => MaybePromise<Payload>) | undefined;
}

export interface StreamReader {
  /** What the transport has not been able to send yet. */
  readonly unsentBytes: number;
  /** The client has taken none of that for a long time. */
  readonly isStalled: boolean;
}

/** JSON as UTF-8, held in strings of one character a byte, which cost far less than a new buffer. */
export interface EncodedJson {
  readonly length: number;
  readonly slices: readonly string[];
}

/** Throws if the value holds a cycle, or a `toJSON` that throws. */
export function toJson(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    // A replacer slows every value down, so it is tried only once the plain way has failed.
    return JSON.stringify(value, bigIntAsString);
  }
}

export function bigIntAsString(_key: string, member: unknown): unknown {
  return typeof member === 'bigint' ? String(member) : member;
}
