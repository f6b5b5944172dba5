import { isDeepStrictEqual } from 'node:util';
import type { GraphQLResolveInfo } from 'graphql';
import { getOrCreate, isRecord } from '../../plugin.js';
import type { PolicyInput } from './rules.js';

interface Pass {
  readonly user: unknown;
  readonly args: unknown;
}

type ByParent = Map<unknown, Pass>;

/** Asking a policy again is cheaper than comparing arguments with more values than this. */
const MOST_COMPARED = 1000;

/** The calls of one field whose policies an outer guard has asked, for as long as those calls run. */
export class Passes {
  /** By context, then by response key. */
  readonly #open = new WeakMap<object, Map<unknown, ByParent>>();
  readonly #outerPaths = new WeakSet<object>();
  /** The user of each context under which another execution reached the inner guard. */
  readonly #delegated = new WeakMap<object, unknown>();

  during(
    { user, parent, args, context }: PolicyInput,
    { path }: GraphQLResolveInfo,
    call: () => unknown,
  ): unknown {
    const byKey = getOrCreate(this.#open, context as object, () => new Map<unknown, ByParent>());
    const open = getOrCreate(byKey, path.key, (): ByParent => new Map());
    const pass = { user, args: snapshotOf(args) };
    const close = (): void => {
      if (open.get(parent) === pass) open.delete(parent);
    };
    open.set(parent, pass);
    this.#outerPaths.add(path);
    let isWaiting = false;
    try {
      const result = call();
      isWaiting = isRecord(result) && typeof result.then === 'function';
      return isWaiting ? Promise.resolve(result).finally(close) : result;
    } finally {
      if (!isWaiting) close();
    }
  }

  /** False if the transform changed anything that a policy is given. A wrapper may also have dropped `info`. */
  admit({ user, parent, args, context }: PolicyInput, info: GraphQLResolveInfo | undefined): boolean {
    if (!info) return false;
    const pass = this.#open
      .get(context as object)
      ?.get(info.path.key)
      ?.get(parent);
    if (pass && pass.user === user && isDeepStrictEqual(pass.args, snapshotOf(args))) return true;
    if (!this.#outerPaths.has(info.path)) this.#delegated.set(context as object, user);
    return false;
  }

  wasDelegated({ user, context }: PolicyInput): boolean {
    return this.#delegated.get(context as object) === user;
  }
}

/** A copy, since a wrapper may change arguments in place. That of very large ones equals no other. */
function snapshotOf(args: unknown): unknown {
  let left = MOST_COMPARED;
  const copy = (value: unknown): unknown => {
    if (Array.isArray(value)) return (left -= value.length) < 0 ? Symbol() : value.map(copy);
    if (!isRecord(value) || ![null, Object.prototype].includes(Object.getPrototypeOf(value) as object))
      return value;
    const members = Object.entries(value);
    return (left -= members.length) < 0
      ? Symbol()
      : Object.fromEntries(members.map(([key, member]) => [key, copy(member)]));
  };
  return copy(args);
}
