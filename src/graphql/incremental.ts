// What graphql 17 has for streams and 16 lacks. Imported as namespaces, so that the names may be missing.
import * as graphql from 'graphql';
import type { ExecutionArgs, ExecutionResult, GraphQLError, GraphQLSchema } from 'graphql';
import * as execution from 'graphql/execution/execute.js';
import type { MaybePromise } from '../values/guards.js';
import { GRAPHQL } from './version.js';

export interface Part {
  readonly errors?: readonly GraphQLError[];
}

export interface Update {
  readonly incremental?: readonly Part[];
  readonly completed?: readonly Part[];
  readonly hasNext: boolean;
}

interface IncrementalResults {
  readonly initialResult: ExecutionResult;
  readonly subsequentResults: AsyncGenerator<Update, void>;
}

type ExecuteIncrementally = (args: ExecutionArgs) => MaybePromise<ExecutionResult | IncrementalResults>;

/** `legacy` is the format of 2022, which clients ask for with `deferSpec=20220824`. */
export type IncrementalFormat = 'current' | 'legacy';

export function deliversIncrementally(schema: GraphQLSchema): boolean {
  return (
    GRAPHQL.hasIncrementalDelivery && Boolean(schema.getDirective('defer') ?? schema.getDirective('stream'))
  );
}

export function executeIncrementally(
  args: ExecutionArgs,
  format: IncrementalFormat,
): ReturnType<ExecuteIncrementally> {
  const name = format === 'legacy' ? 'legacyExecuteIncrementally' : 'experimentalExecuteIncrementally';
  return (Reflect.get(graphql, name) as ExecuteIncrementally)(args);
}

/** One whole result, also where `execute` would refuse a schema that declares `@defer`. */
export function executeAtOnce(args: ExecutionArgs): MaybePromise<ExecutionResult> {
  if (!deliversIncrementally(args.schema)) return graphql.execute(args);
  return (Reflect.get(execution, 'executeIgnoringIncremental') as typeof graphql.execute)(args);
}

/** The variables must be known to be valid. */
export function openSource(args: ExecutionArgs): MaybePromise<AsyncIterable<unknown> | ExecutionResult> {
  const validate = Reflect.get(graphql, 'validateSubscriptionArgs') as
    ((args: ExecutionArgs) => ExecutionArgs) | undefined;
  return graphql.createSourceEventStream(validate ? validate(args) : args);
}
