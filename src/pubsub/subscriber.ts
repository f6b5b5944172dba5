import { GraphQLError } from 'graphql';
import { isThenable } from '../values/guards.js';
import { ignore } from '../values/promises.js';
import type { Backlog, Queue, QueuedEvent } from './backlog.js';

/** Lets an event through by giving a true value, or a promise of one. */
export type Filter<Payload> = (payload: Payload) => unknown;

interface Waiting<Payload> {
  readonly event: QueuedEvent<Payload>;
  /** False if a reader was waiting for it, which saves measuring most events. */
  readonly isCounted: boolean;
  /** Set while an async filter decides. */
  readonly verdict: Promise<unknown> | undefined;
}

const DONE = { done: true, value: undefined } as const;

/** One subscription to a topic: a bounded queue that ends in an error rather than skip an event. */
export class Subscriber<Payload> implements AsyncIterableIterator<Payload>, Queue {
  queuedBytes = 0;
  readonly #backlog: Backlog;
  readonly #filter: Filter<Payload> | undefined;
  readonly #capacity: number;
  readonly #leave: () => void;
  readonly #queue: Waiting<Payload>[] = [];
  #readers: (() => void)[] = [];
  #failure: { readonly error: unknown } | undefined;
  #hasEnded = false;

  constructor(filter: Filter<Payload> | undefined, capacity: number, backlog: Backlog, leave: () => void) {
    this.#backlog = backlog;
    this.#filter = filter;
    this.#capacity = capacity;
    this.#leave = leave;
  }

  /** Never throws, so that one subscriber's filter cannot fail the publisher. */
  push(event: QueuedEvent<Payload>): void {
    try {
      const answer = this.#filter ? this.#filter(event.payload) : true;
      if (!answer) return;
      const verdict = isThenable(answer) ? Promise.resolve(answer) : undefined;
      verdict?.catch(ignore);
      if (this.#queue.length >= this.#capacity) throw fellBehind('events', 'bufferSize', this.#capacity);
      const isCounted = this.#readers.length === 0;
      if (isCounted) this.queuedBytes += this.#backlog.hold(event, this);
      this.#queue.push({ event, isCounted, verdict });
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
        const first = this.#queue.shift();
        if (first) this.#release(first);
        if (first && (!first.verdict || (await first.verdict)))
          return this.#hasEnded ? DONE : { done: false, value: first.event.payload };
        if (first) continue;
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
    this.#empty();
    this.#wakeReaders();
    return DONE;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  overflow(mostBytes: number): void {
    this.#failure = { error: fellBehind('bytes', 'bufferBytes', mostBytes) };
    this.#empty();
  }

  #empty(): void {
    for (const waiting of this.#queue.splice(0)) this.#release(waiting);
    this.#leave();
  }

  #release({ event, isCounted }: Waiting<Payload>): void {
    if (!isCounted) return;
    this.queuedBytes -= event.bytes!;
    this.#backlog.release(event, this);
  }

  #wakeReaders(): void {
    if (this.#readers.length === 0) return;
    for (const wake of this.#readers) wake();
    this.#readers = [];
  }
}

function fellBehind(unit: string, limit: string, max: number): GraphQLError {
  return new GraphQLError(`The subscriber fell too many ${unit} behind; the limit is ${max} (${limit}).`, {
    extensions: { code: 'LIMIT_EXCEEDED', limit, max },
  });
}
