import { performance } from 'node:perf_hooks';
import { collectGarbage, heapBytes, usedHeapBytes } from './heap.js';

/** A request that holds enough to matter. */
export interface Holder {
  /** An estimate, which decides only who is to blame. The heap itself tells whether it is full. */
  readonly heldBytes: number;
  readonly isStopped: boolean;
  /** `isAlone` means that it would not fit even if it were sent again later. */
  shed(isAlone: boolean): void;
}

/** Shares of the heap. */
const WORTH_A_LOOK = 1 / 32;
const LARGE = 1 / 64;
const FULL_AFTER_COLLECTING = 0.6;
const SUSPECT = 0.7;
const CRITICAL = 0.8;

/** For about this long, what a request had started may hold on to memory after it was answered. */
const LINGER_MS = 10_000;

/** Bounds what all the requests of an endpoint hold together. */
export class HeapGuard {
  readonly bytes = heapBytes();
  readonly #holders = new Map<Holder, number>();
  #total = 0;
  #releasedSinceCollecting = 0;
  #fullUntil = 0;
  #crowdedUntil = 0;

  /** To be called as a holder grows. `reserve` is what it is about to allocate. */
  note(grower: Holder, reserve = 0): void {
    const held = grower.heldBytes + reserve;
    this.#total += held - (this.#holders.get(grower) ?? 0);
    this.#holders.set(grower, held);
    if (Math.min(held, this.#total - held) > this.bytes * LARGE)
      this.#crowdedUntil = performance.now() + LINGER_MS;
    if (grower.isStopped || !this.#isFull(reserve)) return;

    let [largest, most, stopped] = [grower, held, 0];
    for (const [holder, bytes] of this.#holders) {
      if (holder.isStopped) stopped += bytes;
      else if (bytes > most) [largest, most] = [holder, bytes];
    }
    // Stopping the one that is still growing saves the most, so it loses a close call.
    if (held * 2 >= most)
      return grower.shed(held > this.#total * 0.95 && performance.now() > this.#crowdedUntil);
    // What a stopped request has started holds on until it settles. Until then there is no room for large ones.
    if (stopped < this.#total / 4) largest.shed(false);
    else if (held > this.bytes * LARGE * (usedHeapBytes() > this.bytes * CRITICAL ? 1 / 32 : 1))
      grower.shed(false);
  }

  release(holder: Holder): void {
    const held = this.#holders.get(holder) ?? 0;
    this.#holders.delete(holder);
    this.#total -= held;
    this.#releasedSinceCollecting += held;
  }

  #isFull(reserve: number): boolean {
    // Below that, a full heap is the app's own doing.
    if (this.#total < this.bytes * WORTH_A_LOOK || usedHeapBytes() + reserve < this.bytes * SUSPECT)
      return false;
    const start = performance.now();
    if (start < this.#fullUntil && this.#releasedSinceCollecting < this.bytes * WORTH_A_LOOK) return true;
    collectGarbage();
    this.#releasedSinceCollecting = 0;
    const isFull = usedHeapBytes() + reserve > this.bytes * FULL_AFTER_COLLECTING;
    // Collecting must not become what the process mostly does.
    const end = performance.now();
    this.#fullUntil = isFull ? end + (end - start) * 10 : 0;
    return isFull;
  }
}
