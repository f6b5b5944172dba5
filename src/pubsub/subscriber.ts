import { GraphQLError } from 'graphql';
import { isThenable } from '../values/guards.js';
import { ignore } from '../values/promises.js';

/** Lets an event through by giving a true value, or a promise of one. */
export type Filter<Payload> = (payload: Payload) => unknown;

interface Waiting<Payload> {
  readonly payload: Payload;
  /** Set while an async filter decides. */
  readonly verdict: Promise<unknown> | undefined;
}

const DONE = { done: true, value: undefined } as const;

/** One subscription to a topic: a bounded queue that ends in an error rather than skip an event. */
export class Subscriber<Payload> implements AsyncIterableIterator<Payload> {
  readonly #filter: Filter<Payload> | undefined;
  readonly #capacity: number;
  readonly #leave: () => void;
  #queue: Waiting<Payload>[] = [];
  #readers: (() => void)[] = [];
  #failure: { readonly error: unknown } | undefined;
  #hasEnded = false;

  constructor(filter: Filter<Payload> | undefined, capacity: number, leave: () => void) {
    this.#filter = filter;
    this.#capacity = capacity;
    this.#leave = leave;
  }

  /** Never throws, so that one subscriber's filter cannot fail the publisher. */
  push(payload: Payload): void {
    try {
      const answer = this.#filter ? this.#filter(payload) : true;
      if (!answer) return;
      const verdict = isThenable(answer) ? Promise.resolve(answer) : undefined;
      verdict?.catch(ignore);
      if (this.#queue.length >= this.#capacity) throw fellBehind(this.#capacity);
      this.#queue.push({ payload, verdict });
    } catch (error) {
      // What is queued is still delivered, so the error marks exactly where the events stop.
      this.#failure = { error };
      this.#leave();
    }
    this.#wakeReaders();
  }

  async next(): Promise<IteratorResult<Payload, undefined>> {
    try {
      while (!this.#hasEnded) {
        const event = this.#queue.shift();
        if (event && (!event.verdict || (await event.verdict)))
          return this.#hasEnded ? DONE : { done: false, value: event.payload };
        if (event) continue;
        if (this.#failure) throw this.#failure.error;
        await new Promise<void>((resolve) => this.#readers.push(resolve));
      }
      return DONE;
    } catch (error) {
      await this.return();
      throw error;
    }
  }

  async return(): Promise<IteratorResult<Payload, undefined>> {
    this.#hasEnded = true;
    this.#queue = [];
    this.#leave();
    this.#wakeReaders();
    return DONE;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  #wakeReaders(): void {
    if (this.#readers.length === 0) return;
    for (const wake of this.#readers) wake();
    this.#readers = [];
  }
}

function fellBehind(max: number): GraphQLError {
  return new GraphQLError(`The subscriber fell too many events behind; the limit is ${max} (bufferSize).`, {
    extensions: { code: 'LIMIT_EXCEEDED', limit: 'bufferSize', max },
  });
}
