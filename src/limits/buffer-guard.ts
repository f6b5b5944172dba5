import { performance } from 'node:perf_hooks';

interface Holding {
  bytes: number;
  readonly since: number;
  readonly drop: () => void;
}

/** Less than this is not worth the bookkeeping: the kernel takes it at once. */
export const LARGE_BUFFER = 256 * 1024;
/** An overloaded server is itself slow to write, so this is generous. */
const STALLED_MS = 30_000;

/** Bounds the bytes outside the heap: bodies that are still arriving, and responses that nobody has read yet. */
export class BufferGuard {
  readonly #most: number;
  readonly #holdings = new Map<object, Holding>();
  #total = 0;

  constructor(most: number) {
    this.#most = most;
  }

  /** Sets what `owner` holds. False if that is refused. `drop` is called if it must give way to another later on. */
  hold(owner: object, bytes: number, drop: () => void): boolean {
    const own = this.#holdings.get(owner) ?? { bytes: 0, since: performance.now(), drop };
    this.#holdings.set(owner, own);
    this.#total += bytes - own.bytes;
    own.bytes = bytes;

    while (this.#total > this.#most && this.#holdings.size > 1) {
      const [victim, holding] = this.#largest(owner);
      this.release(victim);
      if (victim === owner) return false;
      holding.drop();
    }
    return true;
  }

  release(owner: object): void {
    this.#total -= this.#holdings.get(owner)?.bytes ?? 0;
    this.#holdings.delete(owner);
  }

  /** A newcomer can still be told to try again, and one that has stalled has had its chance. */
  #largest(newcomer: object): [object, Holding] {
    const now = performance.now();
    const weightOf = ([owner, { bytes, since }]: [object, Holding]): number =>
      bytes * (now - since > STALLED_MS ? 4 : owner === newcomer ? 2 : 1);
    return [...this.#holdings].reduce((largest, entry) =>
      weightOf(entry) > weightOf(largest) ? entry : largest,
    );
  }
}
