import { performance } from 'node:perf_hooks';
import { setImmediate, setTimeout } from 'node:timers';

/** How long the requests of an endpoint may keep the event loop from everything else before they pause. */
export const SLICE_MS = 100;
/** A request that has needed less than this since its first pause goes ahead of the heavy ones. */
const BRIEF_MS = 20;
/** After a slice, new requests are let in for up to twice its length, but no longer than this. */
const LONGEST_REST_MS = 50;
/** Node accepts one connection in a turn, and reads its request in the next. */
const QUIET_TURNS = 2;
/** How often it looks again when all the waiting work lacks memory. */
const RETRY_MS = 3;
/** What is held back for memory still gets a slice this often, since the others may be waiting for it. */
const HELD_BACK_MS = 2000;

/** A request that has begun. */
export interface Runner {
  isOverdue: boolean;
  /** Until this time it need not pause. */
  excusedUntil: number;
  /** How long it has run since its first pause. */
  servedMs: number;
  /** When it first grew large or slow enough to be looked at. */
  readonly since: number;
  readonly hasPaused: boolean;
  readonly footprint: { readonly isHeldBack: boolean; noteResumed(): void };
  resumeNext(): void;
}

/** The requests that have not begun yet. */
export interface Starts {
  readonly waitingCount: number;
  /** Starts one if any may start. */
  startNext(): boolean;
}

/** Cuts heavy work into slices, and lets the event loop serve everything else between them. */
export class Pacer {
  /** Counts the slices. Whatever runs under one number has run within one turn of the event loop. */
  turn = 0;
  starts: Starts | undefined = undefined;
  #sliceStart: number | undefined = undefined;
  #lastSliceMs = 0;
  readonly #overdue: Runner[] = [];
  readonly #paused = new Set<Runner>();
  #isAwake = false;
  #isRetrying = false;
  #restUntil: number | undefined = undefined;
  #quietTurns = 0;
  #hasStartedLast = false;
  #lastResumeTime = 0;

  get pausedCount(): number {
    return this.#paused.size;
  }

  /** When the current slice began. This begins one if none is under way. */
  sliceStart(now: number): number {
    if (this.#sliceStart !== undefined) return this.#sliceStart;
    this.#wake();
    return (this.#sliceStart = now);
  }

  /** It stays overdue until the event loop turns. */
  markOverdue(runner: Runner): void {
    if (!runner.isOverdue) this.#overdue.push(runner);
    runner.isOverdue = true;
  }

  addPaused(runner: Runner): void {
    if (this.#paused.size === 0) this.#lastResumeTime = performance.now();
    this.#paused.add(runner);
    this.#wake();
  }

  removePaused(runner: Runner): void {
    this.#paused.delete(runner);
  }

  noteArrival(): void {
    this.#quietTurns = 0;
  }

  /** To be called when something has begun to wait, or memory has been freed. */
  review(): void {
    if (this.#hasWork) this.#wake();
  }

  get #hasWork(): boolean {
    return this.#paused.size > 0 || this.starts!.waitingCount > 0;
  }

  #wake(): void {
    if (this.#isAwake) return;
    this.#isAwake = true;
    setImmediate(this.#onTurn);
  }

  readonly #onTurn = (): void => {
    this.#isAwake = false;
    const now = performance.now();
    if (this.#sliceStart !== undefined) {
      this.#lastSliceMs = now - this.#sliceStart;
      this.#sliceStart = undefined;
      this.turn++;
      for (const runner of this.#overdue.splice(0)) runner.isOverdue = false;
    }
    if (!this.#hasWork) this.#restUntil = undefined;
    else if (this.#isResting(now)) this.#wake();
    else this.#dispatch(now);
  };

  /** A rest lasts one whole turn at least, and goes on while requests keep arriving. */
  #isResting(now: number): boolean {
    if (this.#restUntil === undefined) {
      this.#restUntil = now + Math.min(this.#lastSliceMs * 2, LONGEST_REST_MS);
      this.#quietTurns = 0;
      return true;
    }
    if (this.#quietTurns++ < QUIET_TURNS && now < this.#restUntil) return true;
    this.#restUntil = undefined;
    return false;
  }

  /** New requests and paused ones take turns, so that neither can starve the other. */
  #dispatch(now: number): void {
    const resumable = this.#resumable(now);
    this.#hasStartedLast = (resumable.length === 0 || !this.#hasStartedLast) && this.starts!.startNext();
    if (this.#hasStartedLast) this.sliceStart(now);
    else if (resumable.length > 0) void this.#resume(resumable, this.sliceStart(now));
    else this.#retryLater();
  }

  /** Oldest first, since that one is the nearest to freeing its memory. */
  #resumable(now: number): Runner[] {
    const all = [...this.#paused].sort((a, b) => a.since - b.since);
    const free = all.filter(({ footprint }) => !footprint.isHeldBack);
    if (free.length > 0 || all.length === 0 || now - this.#lastResumeTime < HELD_BACK_MS) return free;
    all[0]!.excusedUntil = now + SLICE_MS;
    return [all[0]!];
  }

  async #resume(runners: readonly Runner[], sliceStart: number): Promise<void> {
    this.#lastResumeTime = sliceStart;
    for (const mostMs of [BRIEF_MS, Infinity]) {
      for (const runner of runners) {
        while (runner.hasPaused && runner.servedMs < mostMs && !runner.isOverdue) {
          const start = performance.now();
          if (start - sliceStart > SLICE_MS) return;
          runner.footprint.noteResumed();
          runner.resumeNext();
          // Lets that piece of work run, so that its time is counted before the next is resumed.
          await Promise.resolve();
          runner.servedMs += performance.now() - start;
        }
      }
    }
  }

  #retryLater(): void {
    if (this.#isRetrying) return;
    this.#isRetrying = true;
    setTimeout(() => {
      this.#isRetrying = false;
      this.review();
    }, RETRY_MS);
  }
}
