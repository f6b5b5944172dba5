import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { resourceLimits } from 'node:worker_threads';

const MEBIBYTE = 1024 * 1024;

/** What long-lived objects may fill. V8 tells only the sum of that and the young generation, whose size varies. */
export function heapBytes(): number {
  const limit = getHeapStatistics().heap_size_limit;
  const flags = [
    ...`${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`.matchAll(/max.old.space.size=(\d+)/g),
  ];
  const stated = Number(flags.at(-1)?.[1] ?? resourceLimits?.maxOldGenerationSizeMb) * MEBIBYTE;
  return stated > 0 && stated <= limit ? stated : limit - Math.min(limit / 4, 192 * MEBIBYTE);
}

export function usedHeapBytes(): number {
  return getHeapStatistics().used_heap_size;
}

let collect: (() => void) | undefined;

/** Only a full collection tells a full heap from one that is full of garbage. Node has no plain way to ask for one. */
export function collectGarbage(): void {
  try {
    if (!collect && !globalThis.gc) {
      setFlagsFromString('--expose-gc');
      collect = runInNewContext('gc') as () => void;
      setFlagsFromString('--no-expose-gc');
    }
    (collect ?? (globalThis.gc as () => void))();
  } catch {
    // On a runtime without it, garbage counts as held.
    collect = () => {};
  }
}
