// graphql 16 calls `then` on whatever has one and goes on with the result. These small thenables use that
// to watch an execution without changing its timing, which decides the order of its errors.
import { isThenable } from '../values/guards.js';
import { ignore } from '../values/promises.js';
import { GRAPHQL } from './version.js';

type Callback = (value: unknown) => unknown;

interface Thenable {
  then(onValue: Callback, onError?: Callback): unknown;
}

/** The promise's value passed through `map`. graphql 17 awaits, so there it takes one more tick. */
export function intercept(thenable: PromiseLike<unknown>, map: Callback | undefined): unknown {
  const promise = Promise.resolve(thenable);
  if (!map) return promise;
  if (GRAPHQL.awaitsValues) return promise.then(map);
  return {
    then: (onValue, onError) => promise.then((value) => onValue(map(value)), onError),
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
