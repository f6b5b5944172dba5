import { messageOf, type MaybePromise } from '../../plugin.js';
import { MemoryStore } from './memory-store.js';
import type { RateLimitCharge, RateLimitStore } from './store.js';

const PATIENCE_MS = 500;
const PROBE_MS = 1000;

/** A store that may fail or hang. Until it is back, this process counts by itself and no request waits for it. */
export class FallbackStore implements RateLimitStore {
  readonly #shared: RateLimitStore;
  /** Also counts what the shared store allows, so that an outage does not start everyone afresh. */
  readonly #local = new MemoryStore();
  /** Set while the shared store is out of use. */
  #probes: NodeJS.Timeout | undefined;

  constructor(shared: RateLimitStore) {
    this.#shared = shared;
  }

  charge(charges: readonly RateLimitCharge[]): MaybePromise<number> {
    if (this.#probes) return this.#local.charge(charges);
    return this.#ask(charges).then(
      (waitMs) => {
        if (waitMs === 0) this.#local.charge(charges);
        return waitMs;
      },
      (error: unknown) => {
        this.#fallBack(charges, error);
        return this.#local.charge(charges);
      },
    );
  }

  close(): void {
    this.#resume();
  }

  async #ask(charges: readonly RateLimitCharge[]): Promise<number> {
    let timer: NodeJS.Timeout | undefined;
    const waitMs = await new Promise<unknown>((resolve, reject) => {
      Promise.resolve(this.#shared.charge(charges)).then(resolve, reject);
      const giveUp = (): void => reject(new Error(`It gave no answer in ${PATIENCE_MS} ms.`));
      // If it was this process that stalled, the answer is read before the immediate.
      timer = setTimeout(() => setImmediate(giveUp), PATIENCE_MS);
    }).finally(() => clearTimeout(timer));
    if (typeof waitMs === 'number' && waitMs >= 0 && waitMs < Infinity) return waitMs;
    throw new TypeError('Its charge() must give 0, or the milliseconds to wait.');
  }

  #fallBack(failed: readonly RateLimitCharge[], error: unknown): void {
    if (this.#probes) return;
    console.error(
      '%s',
      `graphfold: Each process counts its own rate limits until their store is back. ${messageOf(error)}`,
    );
    // The same keys, so that it is the same node of a cluster that must answer.
    const probe = failed.map((charge) => ({ ...charge, amount: 0 }));
    this.#probes = setInterval(() => {
      this.#ask(probe).then(
        () => this.#resume(),
        () => {},
      );
    }, PROBE_MS).unref();
  }

  #resume(): void {
    clearInterval(this.#probes);
    this.#probes = undefined;
  }
}
