import { Kind, type ExecutionArgs, type ExecutionResult, type FragmentDefinitionNode } from 'graphql';
import { withScope } from '../graphql/execution-scope.js';
import type { MaybePromise } from '../values/guards.js';
import { variableValuesOf, type Operation } from './operation.js';
import type { Budget } from '../limits/budget.js';
import { introspectionSizes } from '../limits/introspection-size.js';
import type { MeteredScope } from '../limits/meter.js';
import { Widths } from '../limits/widths.js';
import { executeAtOnce } from '../graphql/incremental.js';

/** Runs an operation on graphql-js. */
export function interpret(
  admitted: Operation,
  rootValue: unknown,
  budget: Budget,
): MaybePromise<ExecutionResult> {
  return executeAtOnce(meteredArguments(admitted, rootValue, budget));
}

/** Pays for the root fields, and returns arguments under which all further fields pay too. */
export function meteredArguments(admitted: Operation, rootValue: unknown, budget: Budget): ExecutionArgs {
  const { schema, prepared, operation, variables, hideSuggestions, context } = admitted;
  const scope: MeteredScope = { request: budget, budget, widths: widthsOf(admitted, budget) };
  if (!budget.spend(scope.widths.of([operation]))) throw budget.stoppedBy;
  const fragments = Object.values(prepared.fragments) as FragmentDefinitionNode[];
  return {
    schema,
    document: { kind: Kind.DOCUMENT, definitions: [withScope(operation, scope), ...fragments] },
    rootValue,
    contextValue: context,
    variableValues: variables,
    hideSuggestions,
  };
}

function widthsOf(admitted: Operation, budget: Budget): Widths {
  const { schema, prepared } = admitted;
  const { introspection, fragments } = prepared;
  if (introspection.length === 0 || budget.left === Infinity) return prepared.widths;
  const sizes = introspectionSizes(introspection, schema, fragments, variableValuesOf(admitted), budget.left);
  return new Widths(schema, fragments, sizes);
}
