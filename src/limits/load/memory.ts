import { requestError, type RequestError } from '../../errors/request-error.js';
import { heapBytes } from './heap.js';

/** What bytes are kept for. */
export const enum Use {
  /** A body or WebSocket message as it arrives, outside the heap. */
  Body,
  /** Parsed JSON, a parsed document, or coerced variables. */
  Input,
  /** What an execution has built so far, or is expected to build. */
  Result,
  /** Output that the client has not read yet. */
  Reply,
}

/** The bytes that all the owners of one endpoint are charged for. Only an `Owner` changes them. */
export class Memory {
  readonly heapBytes = heapBytes();
  /** Indexed by `Use`. */
  readonly charged: [number, number, number, number] = [0, 0, 0, 0];

  get total(): number {
    return this.charged.reduce((sum, bytes) => sum + bytes);
  }

  /** Whether the bytes charged for this use, with `more`, are over the given share of the heap's size. */
  exceeds(use: Use, share: number, more = 0): boolean {
    return this.charged[use] + more > this.heapBytes * share;
  }

  /** Whether a result of this size must wait for unread replies. The largest wait first, and leave room for the rest. */
  isTooBackedUpFor(bytes: number): boolean {
    return this.exceeds(Use.Reply, bytes > this.heapBytes / 64 ? 1 / 4 : 3 / 8);
  }

  /** While this is true, stalled readers are cut off, and streams send only to readers who keep up. */
  get isBackedUp(): boolean {
    return this.exceeds(Use.Reply, 1 / 4);
  }

  /** While this is true, large bodies wait before they are read, and stalled ones are refused. */
  get isCrowdedWithBodies(): boolean {
    return this.exceeds(Use.Body, 1 / 8);
  }

  /** The hard bound on bodies and replies together. One buffer alone is bounded only by its own limit. */
  hasRoomToBuffer(more: number, own = 0): boolean {
    const buffered = this.charged[Use.Body] + this.charged[Use.Reply];
    return buffered <= own || buffered + more <= this.heapBytes / 2;
  }

  /**
   * Whether a subscription or socket may keep this much input, which is charged already, for as long as it likes.
   * Large ones get a small share, so that they cannot crowd out the requests that come and go.
   */
  hasRoomToKeep(bytes: number): boolean {
    return !this.exceeds(Use.Input, bytes > SMALL_BYTES ? 1 / 8 : 3 / 8);
  }
}

/** About what a connection costs anyway. Nothing this small is made to wait. */
export const SMALL_BYTES = 64 * 1024;

export function overloaded(): RequestError {
  return requestError('SERVICE_UNAVAILABLE', 'The server is short of memory. Try again shortly.', {
    status: 503,
    headers: { 'retry-after': '1' },
  });
}
