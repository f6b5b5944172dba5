import { inspect } from 'node:util';
import DataLoader from 'dataloader';
import type { GraphQLResolveInfo } from 'graphql';
import { getOrCreate } from '../values/collections.js';
import { describeValue, plural } from '../values/describe.js';
import { isObject, isPlainObject, type MaybePromise } from '../values/guards.js';
import { scopeOf } from '../graphql/execution-scope.js';
import { standingFor } from './selection.js';
import type { Args } from '../graphql/types.js';

export type BatchFunction<Parent, Arguments, Context, Result> = (
  parents: readonly Parent[],
  args: Arguments,
  context: Context,
  info: GraphQLResolveInfo,
) => MaybePromise<readonly (Result | Error)[]>;

/** Fits a field, and also a hook such as `__resolveReference`. */
export type BatchResolver<Parent, Arguments, Context, Result> = ((
  parent: NoInfer<Parent>,
  context: unknown,
  info: GraphQLResolveInfo,
) => Promise<NoInfer<Result>>) &
  ((parent: Parent, args: Arguments, context: Context, info: GraphQLResolveInfo) => Promise<Result>);

interface Call {
  readonly parent: unknown;
  readonly args: unknown;
  readonly context: unknown;
  readonly info: GraphQLResolveInfo;
}

/** A resolver that is called once for all the parents that ask for its field with the same arguments. */
export function batch<Parent, Arguments = Args, Context = unknown, Result = unknown>(
  load: BatchFunction<Parent, Arguments, Context, Result>,
): BatchResolver<Parent, Arguments, Context, Result> {
  if (typeof load !== 'function')
    throw new TypeError(`batch() needs a function, but was given ${describeValue(load)}.`);
  const requests = new WeakMap<object, Loaders>();
  return (parent: unknown, args: unknown, context: unknown, info?: GraphQLResolveInfo) => {
    // Hooks such as __resolveReference have no arguments: they get (value, context, info).
    const call: Call = info
      ? { parent, args, context, info }
      : { parent, args: {}, context: args, info: context as GraphQLResolveInfo };
    // In another server, the coerced variables are the one object that is new for every execution.
    const request = scopeOf(call.info)?.request ?? call.info.variableValues;
    const loaders = getOrCreate(
      requests,
      request,
      () => new Loaders(load as BatchFunction<unknown, unknown, unknown, unknown>),
    );
    return loaders.for(call).load(call) as Promise<Result>;
  };
}

/** The loaders of one request. They cache nothing, so a value cannot be stale after a mutation. */
class Loaders {
  readonly #load: BatchFunction<unknown, unknown, unknown, unknown>;
  readonly #loaders = new Map<string, DataLoader<Call, unknown>>();
  readonly #ids = new Map<unknown, number>();

  constructor(load: BatchFunction<unknown, unknown, unknown, unknown>) {
    this.#load = load;
  }

  for({ args, info }: Call): DataLoader<Call, unknown> {
    const field = `${info.parentType.name}.${info.fieldName}`;
    const create = (): DataLoader<Call, unknown> =>
      new DataLoader((calls) => this.#dispatch(field, calls), { cache: false });
    return getOrCreate(this.#loaders, field + this.#keyOf(args, info), create);
  }

  async #dispatch(field: string, calls: readonly Call[]): Promise<readonly unknown[]> {
    const { args, context } = calls[0]!;
    const parents = calls.map(({ parent }) => parent);
    const results: unknown = await this.#load(
      parents,
      args,
      context,
      standingFor(calls.map(({ info }) => info)),
    );
    if (Array.isArray(results) && results.length === calls.length) return results as unknown[];
    const got = Array.isArray(results) ? plural(results.length, 'result') : describeValue(results);
    throw new Error(`The batch resolver of ${field} returned ${got} for ${plural(calls.length, 'parent')}.`);
  }

  #keyOf(value: unknown, info: GraphQLResolveInfo): string {
    if (Array.isArray(value)) return `[${value.map((item) => this.#keyOf(item, info)).join()}]`;
    if (isPlainObject(value)) {
      const members = Object.keys(value)
        .sort()
        .map((key) => `${JSON.stringify(key)}:${this.#keyOf(value[key], info)}`);
      return `{${members.join()}}`;
    }
    if (value instanceof Date) return `date ${value.getTime()}`;
    if (!isObject(value))
      return typeof value === 'string' ? JSON.stringify(value) : `${typeof value} ${String(value)}`;
    // An instance may differ in private members, so it equals only what the same text was parsed into.
    const [node, variables] = [info.fieldNodes[0], info.variableValues].map((part) =>
      getOrCreate(this.#ids, part, () => this.#ids.size),
    );
    return `${node} ${variables} ${inspect(value, { depth: null })}`;
  }
}
