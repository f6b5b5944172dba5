import { Kind, type ExecutionArgs, type ExecutionResult, type FragmentDefinitionNode } from 'graphql';
import { withScope } from '../graphql/execution-scope.js';
import { GRAPHQL } from '../graphql/version.js';
import { isThenable, type MaybePromise } from '../values/guards.js';
import type { Operation } from './operation.js';
import type { Budget } from '../limits/budget.js';
import { introspectionSizes, mostIntrospectedIn } from '../limits/introspection-size.js';
import { meteredScope } from '../limits/meter.js';
import { Widths } from '../limits/widths.js';
import { executeAtOnce } from '../graphql/incremental.js';

/** Runs an operation on graphql-js. */
export function interpret(
  operation: Operation,
  rootValue: unknown,
  budget: Budget,
): MaybePromise<ExecutionResult> {
  const args = meteredArguments(operation, rootValue, budget);
  if (!GRAPHQL.takesAbortSignal) return executeAtOnce(args);
  // Once aborted, graphql drops the values that go on arriving.
  const controller = new AbortController();
  const result = executeAtOnce(Object.assign(args, { abortSignal: controller.signal }));
  if (isThenable(result)) budget.onLetGo(abortSoon.bind(undefined, controller));
  return result;
}

/** Later than the request is answered, so that graphql's own error for the abort is not taken for the answer. */
function abortSoon(controller: AbortController): void {
  queueMicrotask(() => controller.abort());
}

/** Pays for the root fields, and returns arguments under which all further fields pay too. */
export function meteredArguments(operation: Operation, rootValue: unknown, budget: Budget): ExecutionArgs {
  const { schema, document, node, inputs, hideSuggestions, context } = operation;
  const scope = meteredScope(budget, widthsOf(operation, budget), operation.infoMembers);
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
