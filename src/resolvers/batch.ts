import DataLoader from 'dataloader';
import type { GraphQLResolveInfo } from 'graphql';
import { getOrCreate } from '../values/collections.js';
import { describeValue, plural } from '../values/describe.js';
import type { MaybePromise } from '../values/guards.js';
import { scopeOf } from '../graphql/execution-scope.js';
import { areSame, ArgumentKeys } from './batch-keys.js';
import { currentExecution } from './current-execution.js';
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

type Loader = DataLoader<Call, unknown>;

/** A resolver that is called once for all the parents that ask for its field with the same arguments. */
export function batch<Parent, Arguments = Args, Context = unknown, Result = unknown>(
  load: BatchFunction<Parent, Arguments, Context, Result>,
): BatchResolver<Parent, Arguments, Context, Result> {
  if (typeof load !== 'function')
    throw new TypeError(`batch() needs a function, but was given ${describeValue(load)}.`);
  const create = (): Loaders => new Loaders(load as BatchFunction<unknown, unknown, unknown, unknown>);
  return (parent: unknown, args: unknown, context: unknown, info?: GraphQLResolveInfo) => {
    // Hooks such as __resolveReference have no arguments: they get (value, context, info).
    const call: Call = info
      ? { parent, args, context, info }
      : { parent, args: {}, context: args, info: context as GraphQLResolveInfo };
    // Kept on the request where there is one, so that the operations of an HTTP batch share their calls.
    const loaders = (scopeOf(call.info)?.owner ?? currentExecution(call.info)).state(create, create);
    return loaders.load(call) as Promise<Result>;
  };
}

/** The loaders of one request. They cache nothing, so a value cannot be stale after a mutation. */
class Loaders {
  readonly #load: BatchFunction<unknown, unknown, unknown, unknown>;
  readonly #loaders = new Map<string, Loader>();
  readonly #keys = new ArgumentKeys();
  /** What each field of the query was last called with, which its next parent is all but sure to repeat. */
  readonly #last = new Map<
    unknown,
    { readonly type: unknown; readonly args: unknown; readonly loader: Loader }
  >();

  constructor(load: BatchFunction<unknown, unknown, unknown, unknown>) {
    this.#load = load;
  }

  load(call: Call): Promise<unknown> {
    const { args, info } = call;
    const last = this.#last.get(info.fieldNodes[0]);
    // The earlier arguments stand in, so that a large literal is not held once for each parent.
    if (last?.type === info.parentType && areSame(last.args, args))
      return last.loader.load({ ...call, args: last.args });

    const field = `${info.parentType.name}.${info.fieldName}`;
    const create = (): Loader => new DataLoader((calls) => this.#dispatch(field, calls), { cache: false });
    const loader = getOrCreate(this.#loaders, field + this.#keys.of(args, info), create);
    this.#last.set(info.fieldNodes[0], { type: info.parentType, args, loader });
    return loader.load(call);
  }

  async #dispatch(field: string, calls: readonly Call[]): Promise<readonly unknown[]> {
    const { args, context, info: first } = calls[0]!;
    // The function may change its arguments.
    this.#last.clear();
    if (scopeOf(first)?.budget.isStopped) return calls.map(() => null);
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
}
