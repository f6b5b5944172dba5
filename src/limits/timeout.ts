import { isThenable, type MaybePromise } from '../values/guards.js';
import type { RequestError } from '../errors/request-error.js';
import { overLimit, type Limits } from './limits.js';

const LONGEST_TIMER = 2 ** 31 - 1;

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

/** Calls back at a time of the wall clock, however far off, or at once if that is past. Gives a function that cancels. */
export function callAt(time: number, callback: () => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  const check = (): void => {
    const left = time - Date.now();
    if (left <= 0) callback();
    else if (left !== Infinity) timer = setTimeout(check, Math.min(left, LONGEST_TIMER));
  };
  check();
  return () => clearTimeout(timer);
}
