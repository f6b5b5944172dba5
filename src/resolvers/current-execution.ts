import type { GraphQLResolveInfo } from 'graphql';
import { scopeOf, type ExecutionScope } from '../graphql/execution-scope.js';
import { getOrCreate } from '../values/collections.js';
import { describeValue } from '../values/describe.js';
import { isObject } from '../values/guards.js';

/** One run of a query or mutation, or one event of a subscription. */
export interface Execution {
  /** Aborted when the client goes away, a limit stops the request or shutdown cuts it. */
  readonly signal: AbortSignal;
  /** Counts memory that is kept until the execution ends. Throws a `GraphQLError` if the request is stopped. */
  charge(bytes: number): void;
  /** Calls `make` once for each key, and drops its result when the execution ends. */
  state<T>(key: unknown, make: () => T): T;
}

/** In another server, the coerced variables are the one object that is new for every execution. */
const ELSEWHERE = new WeakMap<object, Execution>();

/** The execution that a resolver or middleware is running in. */
export function currentExecution(info: GraphQLResolveInfo): Execution {
  if (!isObject(info) || !isObject(info.operation))
    throw new TypeError(
      `currentExecution() needs a resolver's "info", but was given ${describeValue(info)}.`,
    );
  const scope = scopeOf(info);
  return scope
    ? scope.owner.state(scope, () => new RunningExecution(scope))
    : getOrCreate(ELSEWHERE, info.variableValues, () => new RunningExecution(foreignScope(info)));
}

class RunningExecution implements Execution {
  readonly #scope: ExecutionScope;
  readonly #states = new Map<unknown, unknown>();

  constructor(scope: ExecutionScope) {
    this.#scope = scope;
  }

  get signal(): AbortSignal {
    return this.#scope.owner.signal;
  }

  charge(bytes: number): void {
    if (!Number.isFinite(bytes) || bytes < 0)
      throw new TypeError(`charge() needs a number of bytes, but was given ${describeValue(bytes)}.`);
    this.#scope.budget.charge(bytes);
  }

  state<T>(key: unknown, make: () => T): T {
    if (!this.#states.has(key)) this.#states.set(key, make());
    return this.#states.get(key) as T;
  }
}

/** Another server keeps no account of memory, and has a signal only on graphql 17. */
function foreignScope(
  info: GraphQLResolveInfo & { getAbortSignal?(): AbortSignal | undefined },
): ExecutionScope {
  const signal = info.getAbortSignal?.() ?? new AbortController().signal;
  return { owner: { signal, state: (_key, make) => make() }, budget: { isStopped: false, charge() {} } };
}
