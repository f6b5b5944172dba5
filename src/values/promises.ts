import { isThenable, type MaybePromise } from './guards.js';

/** Like `await`, but a plain value goes on at once, so that synchronous work stays synchronous. */
export function andThen<T, U>(value: MaybePromise<T>, next: (value: T) => MaybePromise<U>): MaybePromise<U> {
  return isThenable(value) ? Promise.resolve(value).then(next) : next(value);
}

/** Like `try`/`catch` around an `await`, and synchronous if `work` is. */
export function attempt<T>(work: () => MaybePromise<T>, recover: (error: unknown) => T): MaybePromise<T> {
  try {
    const result = work();
    return isThenable(result) ? result.then(undefined, recover) : result;
  } catch (error) {
    return recover(error);
  }
}

export function ignore(): void {}

/** Marks the promises among these values as handled, for when nothing will wait for them. */
export function ignoreRejections(values: readonly unknown[]): void {
  for (const value of values) if (value instanceof Promise) value.catch(ignore);
}

/** A generator that is waiting cannot be returned from, so `interrupt` is called first to end the wait. */
export function withPromptReturn<T>(
  generator: AsyncGenerator<T, unknown>,
  interrupt: () => void,
): AsyncIterableIterator<T> {
  const iterator: AsyncIterableIterator<T> = {
    next: () => generator.next(),
    return() {
      interrupt();
      return generator.return(undefined);
    },
    [Symbol.asyncIterator]: () => iterator,
  };
  return iterator;
}
