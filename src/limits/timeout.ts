import { isThenable, type MaybePromise } from '../values/guards.js';
import type { RequestError } from '../errors/request-error.js';
import { overLimit, type Limits } from './limits.js';

/** If `work` is not done by `limits.timeoutMs`, the outcome is what `giveUp` returns or throws. */
export function withTimeout<T>(
  work: () => MaybePromise<T>,
  giveUp: (reason: RequestError) => T,
  limits: Limits,
): MaybePromise<T> {
  const deadline = performance.now() + limits.timeoutMs;
  const result = work();
  if (!isThenable(result)) return result;
  let timer: NodeJS.Timeout | undefined;
  const expired = new Promise(
    (resolve) => (timer = setTimeout(resolve, Math.max(0, deadline - performance.now()))),
  );
  const fallback = expired.then(() => giveUp(overLimit(limits, 'timeoutMs', 'The request took too long')));
  return Promise.race([result, fallback]).finally(() => clearTimeout(timer));
}
