import type { Plugin } from '../../index.js';

export type Observer = Exclude<Awaited<ReturnType<NonNullable<Plugin['onOperation']>>>, void>;

/**
 * Charges the operations of one request that end without having been charged, such as invalid ones. An observer
 * cannot tell whether a charge was for its own operation of a batch, so they are counted.
 */
export class Tally {
  readonly #chargeOne: () => unknown;
  /** The operations that were charged, less those that were executed or refused. */
  #credit = 0;

  constructor(chargeOne: () => unknown) {
    this.#chargeOne = chargeOne;
  }

  noteCharge(): void {
    this.#credit++;
  }

  observe(): Observer {
    return new Settler(this);
  }

  settle(): unknown {
    return this.#credit > 0 ? this.#credit-- : this.#chargeOne();
  }
}

class Settler implements Observer {
  readonly #tally: Tally;
  end: (() => unknown) | undefined = this.#settle.bind(this);

  constructor(tally: Tally) {
    this.#tally = tally;
  }

  around<T>(execute: () => T): T {
    // A cached response would be parsed for it.
    this.end = undefined;
    this.#settle();
    return execute();
  }

  #settle(): unknown {
    return this.#tally.settle();
  }
}
