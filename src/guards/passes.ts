import { isDeepStrictEqual } from 'node:util';
import type { FieldResolver } from '../graphql/types.js';
import { getOrCreate } from '../values/collections.js';
import { isObject, isPlainObject, isThenable } from '../values/guards.js';
import { userOf } from './demands.js';
import type { Guard } from './guard.js';

export type Call = Parameters<FieldResolver>;

/** A call that an outer gate has let through. */
interface Pass {
  readonly guards: readonly Guard[];
  readonly call: Call;
  readonly user: unknown;
  readonly args: unknown;
  /** Its quotas pay for one inner call only. */
  isSpent: boolean;
}

/** Asking a guard again is cheaper than comparing arguments with more values than this. */
const MOST_COMPARED = 1000;

/** The calls of one field that are between an outer gate and the inner one, so that no guard is asked twice. */
export class Passes {
  /** By the call's place in the response, and by its context, which is all that a delegated execution shares with it. */
  readonly #open = new WeakMap<object, Set<Pass>>();
  /** The user of each context under which another execution has reached the inner gate. */
  readonly #delegated = new WeakMap<object, unknown>();

  during(guards: readonly Guard[], call: Call, work: () => unknown): unknown {
    const [, args, context, info] = call;
    const pass = { guards, call, user: userOf(context), args: snapshotOf(args), isSpent: false };
    const sets = [info?.path, context]
      .filter(isObject)
      .map((key) => getOrCreate(this.#open, key, () => new Set()).add(pass));
    const close = (): void => sets.forEach((set) => set.delete(pass));
    let isWaiting = false;
    try {
      const result = work();
      isWaiting = isThenable(result);
      return isWaiting ? Promise.resolve(result).finally(close) : result;
    } finally {
      if (!isWaiting) close();
    }
  }

  /** The guards that need not be asked about this call. A wrapper may have dropped `info`. */
  take(call: Call): Guard[] {
    const [, , context, info] = call;
    const own = this.#open.get(info?.path);
    let judged: Pass | undefined;
    let paid: Pass | undefined;
    for (const pass of own ?? this.#open.get(context as object) ?? []) {
      if (!pass.isSpent) paid ??= pass;
      if (info && isSameCall(pass, call)) judged ??= pass;
      if (paid && (judged || !info)) break;
    }
    if (paid) paid.isSpent = true;
    if (info && !own && !judged && isObject(context)) this.#delegated.set(context, userOf(context));
    return [
      ...(paid?.guards.filter(({ isQuota }) => isQuota) ?? []),
      ...(judged?.guards.filter(({ isQuota }) => !isQuota) ?? []),
    ];
  }

  wasDelegated(context: unknown): boolean {
    return (
      isObject(context) && this.#delegated.has(context) && this.#delegated.get(context) === userOf(context)
    );
  }
}

/** False if the transform has changed anything that a guard is given. */
function isSameCall({ call: outer, user, args: judgedArgs }: Pass, [parent, args, context]: Call): boolean {
  return (
    outer[0] === parent &&
    outer[2] === context &&
    user === userOf(context) &&
    isDeepStrictEqual(judgedArgs, snapshotOf(args))
  );
}

/** A copy, since a wrapper may change arguments in place. Arguments of over 1,000 values never match, so the guard runs again. */
function snapshotOf(args: unknown): unknown {
  let left = MOST_COMPARED;
  const copy = (value: unknown): unknown => {
    if (Array.isArray(value)) return (left -= value.length) < 0 ? Symbol() : value.map(copy);
    if (!isPlainObject(value)) return value;
    const members = Object.entries(value);
    return (left -= members.length) < 0
      ? Symbol()
      : Object.fromEntries(members.map(([key, member]) => [key, copy(member)]));
  };
  return copy(args);
}
