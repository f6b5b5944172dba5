// graphql 16 calls `then` on whatever has one and goes on with the result. These small thenables use that
// to watch an execution without changing its timing, which decides the order of its errors.
import { isThenable } from '../values/guards.js';
import { ignore } from '../values/promises.js';
import { GRAPHQL } from './version.js';

type Callback = (value: unknown) => unknown;

interface Thenable {
  then(onValue: Callback, onError?: Callback): unknown;
}

/** Gives a promise if the value is to wait for that first. */
export type Gate = (value: unknown) => Promise<void> | undefined;

/** The promise's value passed through `map`. graphql 17 awaits, so there it takes one more tick. */
export function intercept(promise: Promise<unknown>, map: Callback, gate: Gate): unknown {
  const gated =
    (next: Callback): Callback =>
    (value) =>
      gate(value)?.then(() => next(value)) ?? next(value);
  if (GRAPHQL.awaitsValues) return promise.then(gated(map));
  return {
    then(onValue, onError) {
      const completed = promise.then(
        gated((value) => onValue(map(value))),
        onError,
      );
      // A promise that adopts this thenable hears only of what reaches its callbacks.
      if (onError) completed.catch(onError);
      return completed;
    },
  } satisfies Thenable;
}

/**
 * When a non-null item fails at once, graphql 16 walks away from the promises of the other items. One of
 * those failing later would end the process as an unhandled rejection, so each is marked as handled.
 */
export function guardListItem(item: unknown): unknown {
  return new GuardedItem(item);
}

class GuardedItem implements Thenable {
  readonly #item: unknown;

  constructor(item: unknown) {
    this.#item = item;
  }

  then(complete: Callback): unknown {
    const completed = isThenable(this.#item) ? this.#item.then(complete) : complete(this.#item);
    if (!(completed instanceof Promise)) return completed;
    return {
      then(onValue, onError) {
        const located = completed.then(onValue, onError);
        located.catch(ignore);
        return located;
      },
    } satisfies Thenable;
  }
}
