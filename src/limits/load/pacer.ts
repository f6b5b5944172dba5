import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers';

/** How long the requests of an endpoint may keep the event loop from everything else before they pause. */
const SLICE_MS = 150;
/** A request that has needed less than this since its first pause goes ahead of the heavy ones. */
const BRIEF_MS = 20;
/** Pausing the rest of a list takes a promise for each item. With this many quick items, going on is quicker. */
const THIN_LIST = { done: 20_000, left: 100_000 };

/** One request's place in the queue. */
export interface Runner {
  readonly since: number;
  readonly onTurn: () => void;
  paused: (() => void)[];
  next: number;
  servedMs: number;
  excuses: number;
}

/** Cuts long executions into slices, between which other requests are served. */
export class Pacer {
  /** Undefined once the event loop has turned. */
  #sliceStart: number | undefined = undefined;
  readonly #active = new Set<Runner>();
  readonly #waiting = new Set<Runner>();

  join(onTurn: () => void): Runner {
    return { since: performance.now(), onTurn, paused: [], next: 0, servedMs: 0, excuses: 0 };
  }

  isOverdue(runner: Runner, now: number): boolean {
    this.#active.add(runner);
    if (this.#sliceStart !== undefined) return now - this.#sliceStart > SLICE_MS;
    this.#sliceStart = now;
    setImmediate(() => {
      this.#sliceStart = undefined;
      for (const { onTurn } of this.#active) onTurn();
      this.#active.clear();
      void this.#resume();
    });
    return false;
  }

  /** True if the list may have another slice. */
  excuses(runner: Runner, index: number, length: number): boolean {
    if (length - index < THIN_LIST.left || index < THIN_LIST.done * (runner.excuses + 1)) return false;
    runner.excuses++;
    this.#sliceStart = performance.now();
    return true;
  }

  /** Only while it is overdue. `resume` is called in a later turn. */
  pause(runner: Runner, resume: () => void): void {
    runner.paused.push(resume);
    this.#waiting.add(runner);
  }

  /** The oldest heavy request goes first. Side by side, they would all be half done when memory runs out. */
  async #resume(): Promise<void> {
    const runners = [...this.#waiting].sort((a, b) => a.since - b.since);
    for (const mostMs of [BRIEF_MS, Infinity]) {
      for (const runner of runners) {
        while (runner.next < runner.paused.length && runner.servedMs < mostMs) {
          const start = performance.now();
          if (this.isOverdue(runner, start)) return;
          this.#takeNext(runner)();
          // Lets that piece of work run, so that its time is counted before the next is resumed.
          await Promise.resolve();
          runner.servedMs += performance.now() - start;
        }
      }
    }
  }

  #takeNext(runner: Runner): () => void {
    const resume = runner.paused[runner.next++]!;
    if (runner.next * 2 >= runner.paused.length)
      [runner.paused, runner.next] = [runner.paused.slice(runner.next), 0];
    if (runner.paused.length === 0) this.#waiting.delete(runner);
    return resume;
  }
}
