import { Kind, type ExecutionArgs, type ExecutionResult, type FragmentDefinitionNode } from 'graphql';
import { withScope } from '../graphql/execution-scope.js';
import type { MaybePromise } from '../values/guards.js';
import type { Operation } from './operation.js';
import type { Budget } from '../limits/budget.js';
import { introspectionSizes, mostIntrospectedIn } from '../limits/introspection-size.js';
import type { MeteredScope } from '../limits/meter.js';
import { Widths } from '../limits/widths.js';
import { executeAtOnce } from '../graphql/incremental.js';

/** Runs an operation on graphql-js. */
export function interpret(
  operation: Operation,
  rootValue: unknown,
  budget: Budget,
): MaybePromise<ExecutionResult> {
  return executeAtOnce(meteredArguments(operation, rootValue, budget));
}

/** Pays for the root fields, and returns arguments under which all further fields pay too. */
export function meteredArguments(operation: Operation, rootValue: unknown, budget: Budget): ExecutionArgs {
  const { schema, document, node, inputs, hideSuggestions, context } = operation;
  const scope: MeteredScope = { request: budget, budget, widths: widthsOf(operation, budget) };
  if (!budget.spend(scope.widths.of([node]))) throw budget.stoppedBy;
  const fragments = Object.values(document.fragments) as FragmentDefinitionNode[];
  return {
    schema,
    document: {
      kind: Kind.DOCUMENT,
      definitions: [withScope(node, scope), ...fragments],
      loc: document.ast.loc,
    },
    rootValue,
    contextValue: context,
    variableValues: inputs,
    hideSuggestions,
  };
}

function widthsOf(operation: Operation, budget: Budget): Widths {
  const { schema, document } = operation;
  const { introspection, fragments } = document;
  if (introspection.length === 0 || budget.left === Infinity) return document.widths;
  // Introspection cannot pause, so it is held to a few times the size of the whole schema.
  const most = Math.min(budget.left, mostIntrospectedIn(schema));
  const sizes = introspectionSizes(introspection, schema, fragments, operation.variableValues, most);
  if (most < budget.left && [...sizes.values()].some((size) => size > most))
    budget.exceed(
      'values',
      `The introspection has more than ${most} values, which is several times the whole schema`,
    );
  return new Widths(schema, fragments, sizes);
}
