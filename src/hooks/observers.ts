import type { FormattedExecutionResult } from 'graphql';
import type { ObservedOperation, OperationObserver, Plugin } from './plugin.js';
import { attempt } from '../values/promises.js';

/** The plugins that watch one operation. An observer's failure is logged, and never fails the request. */
export class Observers {
  readonly #observers: OperationObserver[] = [];
  readonly #log: (error: unknown) => unknown;
  #hasEnded = false;

  constructor(plugins: readonly Plugin[], operation: ObservedOperation, log: (error: unknown) => unknown) {
    this.#log = log;
    for (const plugin of plugins) {
      void attempt<unknown>(() => {
        const observer = plugin.onOperation?.(operation);
        if (observer) this.#observers.push(observer);
        return observer;
      }, log);
    }
  }

  around<T>(execute: () => T): T {
    return this.#observers.reduceRight<() => T>(
      (inner, observer) => () => (observer.around ? observer.around(inner) : inner()),
      execute,
    )();
  }

  end(result: FormattedExecutionResult): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    for (const observer of this.#observers) void attempt<unknown>(() => observer.end?.(result), this.#log);
  }
}
