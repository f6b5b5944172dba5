import { isThenable, type MaybePromise } from '../../values/guards.js';
import type { Exchange } from '../exchange.js';
import { overLimit, type Limits } from './limits.js';

/** At `limits.timeoutMs`, abandons the exchange and gives what `giveUp` returns. */
export function withTimeout<T>(
  work: () => MaybePromise<T>,
  giveUp: () => T,
  exchange: Exchange,
  limits: Limits,
): MaybePromise<T> {
  const deadline = performance.now() + limits.timeoutMs;
  const result = work();
  if (!isThenable(result)) return result;
  return new Promise((resolve, reject) => {
    const expire = (): void => {
      const refusal = overLimit(limits, 'timeoutMs', 'The request took too long');
      exchange.budget.abandon(refusal);
      resolve(giveUp());
      exchange.abort(new DOMException(refusal.message, 'TimeoutError'));
    };
    const timer = setTimeout(expire, Math.max(0, deadline - performance.now()));
    void Promise.resolve(result)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}
