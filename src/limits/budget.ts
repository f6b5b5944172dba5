import { getHeapStatistics } from 'node:v8';
import { GraphQLError } from 'graphql';
import type { RequestError } from '../errors/request-error.js';
import { overLimit, type Limits } from './limits.js';

const STEPS_PER_HEAP_CHECK = 8192;
const VALUES_PER_ERROR = 100;
const FEWEST_ERRORS_ALLOWED = 1000;

/**
 * The values that one response may still hold. A value is paid for before it is computed, so the work
 * that is left when the budget runs out is itself within the limit.
 */
export class Budget {
  /** Set once the response is abandoned. No resolver is called after that. */
  stoppedBy: RequestError | undefined = undefined;
  #left: number;
  #steps = 0;
  #failures = 0;
  #lowestHeap = Infinity;
  #halt: GraphQLError | undefined = undefined;
  readonly #limits: Limits;

  constructor(limits: Limits) {
    this.#limits = limits;
    this.#left = limits.values;
  }

  get left(): number {
    return this.#left;
  }

  /** Unwinds an abandoned execution. As it has a path, graphql reuses it and builds no error per field. */
  get halt(): GraphQLError {
    return (this.#halt ??= new GraphQLError('The response was abandoned.', { path: [] }));
  }

  /** False if the response is abandoned. */
  spend(values: number): boolean {
    if ((this.#left -= values) < 0) this.#exceed('The response has too many values');
    return this.stoppedBy === undefined;
  }

  /** Counts a piece of work that may hold on to memory. False if the response is abandoned. */
  step(): boolean {
    if (++this.#steps % STEPS_PER_HEAP_CHECK === 0) this.#checkHeap();
    return this.stoppedBy === undefined;
  }

  /** Stops a flood of errors early. The margin is for failures that do not end up in the response. */
  countFailure(): void {
    this.checkErrors(++this.#failures / 2);
  }

  /** An error takes about a hundred times as long as a value. */
  checkErrors(count: number): void {
    if (count > Math.max(FEWEST_ERRORS_ALLOWED, this.#limits.values / VALUES_PER_ERROR)) {
      this.#exceed(`The response has too many errors, each of which counts as ${VALUES_PER_ERROR} values`);
    }
  }

  abandon(reason: RequestError): void {
    this.stoppedBy ??= reason;
  }

  /** A waiting field holds a kilobyte or two, so a small heap can fill before the count is reached. */
  #checkHeap(): void {
    if (this.#limits.values === Infinity) return;
    const { used_heap_size: used, heap_size_limit: size } = getHeapStatistics();
    this.#lowestHeap = Math.min(this.#lowestHeap, used);
    if (used - this.#lowestHeap > (size - this.#lowestHeap) / 2) {
      this.#exceed('The response has more values than fit in memory');
    }
  }

  #exceed(problem: string): void {
    this.stoppedBy ??= overLimit(this.#limits, 'values', problem);
  }
}
