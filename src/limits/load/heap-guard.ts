import { performance } from 'node:perf_hooks';
import { collectGarbage, heapBytes, usedHeapBytes } from './heap.js';

/** An execution that holds enough to matter. */
export interface Holder {
  readonly isStopped: boolean;
  /** `isAlone` means that it would not fit even if it were sent again later. */
  shed(isAlone: boolean): void;
}

/** Shares of the heap. */
const NOTABLE = 1 / 256;
const WORTH_A_LOOK = 1 / 32;
const LARGE = 1 / 64;
const TIGHT = 0.3;
const FULL_AFTER_COLLECTING = 0.6;
const SUSPECT = 0.7;
const CRITICAL = 0.8;

/** For about this long, what a request had started may hold on to memory after it was answered. */
const LINGER_MS = 10_000;

/**
 * Watches the real heap, as the last defence when running executions outgrow all estimates. Their estimates decide
 * only who is to blame; the heap itself tells whether it is full.
 */
export class HeapGuard {
  readonly bytes = heapBytes();
  readonly #holders = new Map<Holder, number>();
  #total = 0;
  #releasedSinceCollecting = 0;
  #liveBytes = 0;
  /** Collecting must not become what the process mostly does. */
  #collectAgainAt = 0;
  #crowdedUntil = 0;

  /** To be called as a holder grows. `held` includes `reserve`, which it is about to allocate. */
  note(grower: Holder, held: number, reserve: number): void {
    this.#total += held - (this.#holders.get(grower) ?? 0);
    this.#holders.set(grower, held);
    if (Math.min(held, this.#total - held) > this.bytes * LARGE)
      this.#crowdedUntil = performance.now() + LINGER_MS;
    if (grower.isStopped || !this.#isFull(reserve)) return;

    const { largest, most, stopped } = this.#survey();
    // Stopping the one that is still growing saves the most, so it loses a close call.
    if (held * 2 >= most)
      return grower.shed(held > this.#total * 0.95 && performance.now() > this.#crowdedUntil);
    // What a stopped request has started holds on until it settles. Until then there is no room for large ones.
    if (stopped < this.#total / 4) largest!.shed(false);
    else if (held > this.bytes * LARGE * (usedHeapBytes() > this.bytes * CRITICAL ? 1 / 32 : 1))
      grower.shed(false);
  }

  release(holder: Holder): void {
    const held = this.#holders.get(holder) ?? 0;
    this.#holders.delete(holder);
    this.#total -= held;
    this.#releasedSinceCollecting += held;
  }

  isNotable(holder: Holder): boolean {
    return (this.#holders.get(holder) ?? 0) > this.bytes * NOTABLE;
  }

  /** When memory is tight only the largest execution may grow. Side by side, all would be half done when it ran out. */
  isBehindLarger(holder: Holder): boolean {
    return this.#total > this.bytes * TIGHT && this.#survey().largest !== holder && this.isAbove(TIGHT);
  }

  /** Whether live objects, with `more` bytes, fill over this share of the heap. The answer may be a little stale. */
  isAbove(share: number, more = 0): boolean {
    const line = this.bytes * share - more;
    if (usedHeapBytes() <= line) return false;
    if (performance.now() >= this.#collectAgainAt) this.#collect();
    return this.#liveBytes > line;
  }

  #survey(): { largest: Holder | undefined; most: number; stopped: number } {
    let [largest, most, stopped] = [undefined as Holder | undefined, -1, 0];
    for (const [holder, bytes] of this.#holders) {
      if (holder.isStopped) stopped += bytes;
      else if (bytes > most) [largest, most] = [holder, bytes];
    }
    return { largest, most, stopped };
  }

  #isFull(reserve: number): boolean {
    // Below that, a full heap is the app's own doing.
    if (this.#total < this.bytes * WORTH_A_LOOK || usedHeapBytes() + reserve < this.bytes * SUSPECT)
      return false;
    const line = this.bytes * FULL_AFTER_COLLECTING - reserve;
    const isStillFull =
      this.#liveBytes > line &&
      performance.now() < this.#collectAgainAt &&
      this.#releasedSinceCollecting < this.bytes * WORTH_A_LOOK;
    if (!isStillFull) this.#collect();
    return this.#liveBytes > line;
  }

  #collect(): void {
    const start = performance.now();
    collectGarbage();
    const end = performance.now();
    this.#liveBytes = usedHeapBytes();
    this.#releasedSinceCollecting = 0;
    this.#collectAgainAt = end + (end - start) * 10;
  }
}
