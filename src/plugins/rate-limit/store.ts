import type { MaybePromise } from '../../plugin.js';

/** What to add to one counter. Its window opens with its first charge. */
export interface RateLimitCharge {
  /** Short, and without any address, user or argument in the clear. The keys of one call start with the same `{tag}`. */
  readonly key: string;
  /** A whole number from 0 to `max`. */
  readonly amount: number;
  readonly max: number;
  readonly windowMs: number;
}

// rate-limiter-flexible does not fit. Its memory store keeps a record and a timer for every key without
// bound and answers only with promises, and its union charges each limiter even when another refuses.
export interface RateLimitStore {
  /**
   * In one step, makes all the charges and gives 0. If any would pass its `max`, it makes none, and gives the
   * milliseconds until all would fit.
   */
  charge(charges: readonly RateLimitCharge[]): MaybePromise<number>;
}
