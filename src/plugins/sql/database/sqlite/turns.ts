import { noConnection } from '../../errors.js';

/** SQLite runs on the event loop, so its statements leave a gap after this long. */
const SLICE_MS = 20;

/** Gives the one connection to its borrowers, one after another. */
export class Turns {
  readonly #waitMs: number;
  readonly #waiting = new Set<() => void>();
  #isTaken = false;
  #takenAt = 0;
  #busyMs = 0;

  /** With a `waitMs` of 0, a borrower waits without limit. */
  constructor(waitMs: number) {
    this.#waitMs = waitMs;
  }

  /** The limit also ends the wait of a resolver that queries `db` inside its own transaction. */
  take(): Promise<void> | void {
    if (!this.#isTaken) return this.#hand();
    return new Promise((resolve, reject) => {
      const giveUp = (): void => {
        this.#waiting.delete(start);
        reject(noConnection());
      };
      const timer = this.#waitMs > 0 ? setTimeout(giveUp, this.#waitMs) : undefined;
      const start = (): void => resolve(clearTimeout(timer));
      this.#waiting.add(start);
    });
  }

  pass(): void {
    if ((this.#busyMs += performance.now() - this.#takenAt) <= SLICE_MS) return this.#next();
    this.#busyMs = 0;
    setImmediate(() => this.#next());
  }

  #next(): void {
    const [start] = this.#waiting;
    this.#isTaken = false;
    if (!start) return;
    this.#waiting.delete(start);
    this.#hand();
    start();
  }

  #hand(): void {
    this.#isTaken = true;
    this.#takenAt = performance.now();
  }
}
