import type { FormattedExecutionResult } from 'graphql';
import type { ResultStream } from '../execution/streams/result-stream.js';

/** The answer to one operation, ready for any transport. */
export interface GraphQLResponse {
  body: FormattedExecutionResult;
  /** The operation did not run. */
  isRequestError?: boolean;
  /** The results that follow. A subscription's `body` is empty. */
  stream?: ResultStream;
  /** A status that an error asked for. */
  status?: number;
  headers?: Record<string, string | string[]>;
  /** A faster `toJson` for this very body. */
  serialize?: ((body: FormattedExecutionResult) => string | EncodedJson) | undefined;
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
