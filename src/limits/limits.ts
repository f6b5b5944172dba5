import { requestError, type RequestError } from '../errors/request-error.js';
import { heapBytes } from './load/heap.js';

/** The values in force. One that is off is `Infinity`. */
export interface Limits {
  /** Bytes of a request body, after inflating. Default 2 MiB. */
  readonly bodyBytes: number;
  /** Tokens in a query. Default 50,000. */
  readonly tokens: number;
  /** Levels of brackets in a query or its variables. Default 200. */
  readonly nesting: number;
  /** Levels of fields, through fragments. Default 50. */
  readonly depth: number;
  /** Fields in a query after its fragments expand. Default 50,000. */
  readonly fields: number;
  /** Field values and list items in one response. Default 2,000,000. */
  readonly values: number;
  /** Bytes of JSON in one response. Default 100 MiB, or an eighth of the heap if that is less. */
  readonly responseBytes: number;
  /** Operations in one HTTP batch. Default 20. */
  readonly batch: number;
  /** Static cost, from `@cost` and `@listSize`. Off by default. */
  readonly cost: number;
  /** Milliseconds for one request. Off by default. */
  readonly timeoutMs: number;
  /** Operations under way on one WebSocket. Default 100. */
  readonly subscriptions: number;
  /** Bytes waiting for a stream's reader before its source is paused. Default 1 MiB. */
  readonly streamBytes: number;
}

/** `false` turns a limit off. */
export type LimitOptions = { readonly [Name in keyof Limits]?: number | false };

export const DEFAULT_LIMITS: Limits = {
  bodyBytes: 2 * 1024 * 1024,
  tokens: 50_000,
  nesting: 200,
  depth: 50,
  fields: 50_000,
  values: 2_000_000,
  responseBytes: 100 * 1024 * 1024,
  batch: 20,
  cost: Infinity,
  timeoutMs: Infinity,
  subscriptions: 100,
  streamBytes: 1024 * 1024,
};

export function resolveLimits(options: LimitOptions = {}): Limits {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return {
    ...DEFAULT_LIMITS,
    responseBytes: Math.min(DEFAULT_LIMITS.responseBytes, Math.floor(heapBytes() / 8)),
    ...Object.fromEntries(given.map(([name, value]) => [name, value === false ? Infinity : value])),
  };
}

const STATUS: Partial<Record<keyof Limits, number>> = { bodyBytes: 413, batch: 400 };

/** `problem` is the start of the sentence: "The query has too many tokens". */
export function overLimit(limits: Limits, limit: keyof Limits, problem: string): RequestError {
  const max = limits[limit];
  return requestError('LIMIT_EXCEEDED', `${problem}; the limit is ${max} (limits.${limit}).`, {
    status: STATUS[limit],
    extensions: { limit, max },
  });
}
