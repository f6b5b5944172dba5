// `async` and `await` for code that must stay synchronous unless something really is a promise.
import { isThenable, type MaybePromise } from './guards.js';

export type Steps<T> = Generator<PromiseLike<unknown>, T, unknown>;

/** `yield* wait(value)` stands for `await value`. */
export function wait<T>(value: MaybePromise<T>): Iterable<PromiseLike<unknown>, T, unknown> {
  return isThenable(value) ? suspend(value) : new Ready(value);
}

function* suspend<T>(promise: PromiseLike<T>): Steps<T> {
  return (yield promise) as T;
}

/** An iterator that is its own last result, which costs a fraction of a generator. */
class Ready<T> {
  readonly done = true;
  readonly value: T;

  constructor(value: T) {
    this.value = value;
  }

  next(): this {
    return this;
  }

  [Symbol.iterator](): this {
    return this;
  }
}

export function runSteps<T>(steps: Steps<T>): MaybePromise<T> {
  const first = steps.next();
  if (first.done) return first.value;
  return new Promise((resolve, reject) => {
    const advance = (method: 'next' | 'throw', value: unknown): void => {
      try {
        const step = steps[method](value);
        if (step.done) resolve(step.value);
        else Promise.resolve(step.value).then(onValue, onError);
      } catch (error) {
        reject(error as Error);
      }
    };
    const onValue = (value: unknown): void => advance('next', value);
    const onError = (error: unknown): void => advance('throw', error);
    Promise.resolve(first.value).then(onValue, onError);
  });
}
