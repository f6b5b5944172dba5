import {
  assertValidSchema,
  execute as executeOnGraphQL,
  getOperationAST,
  type DocumentNode,
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';
import { fragmentsOf } from '../../documents/parse-and-validate.js';
import type { Fragments } from '../../graphql/collect-fields.js';
import { isExecutionObserved } from '../../graphql/observers.js';
import type { FieldResolver } from '../../graphql/types.js';
import { coerceVariables, valuesOf } from '../../graphql/variables.js';
import { getOrCreate } from '../../values/collections.js';
import { isObject } from '../../values/guards.js';
import { Compiled } from './compiled.js';
import { planOperation } from './plan.js';
import { agreesWithGraphQL } from './self-check.js';
import { Variants } from './variants.js';
import { GRAPHQL, IS_PROVEN } from '../../graphql/version.js';

interface Known {
  readonly fragments: Fragments;
  readonly operation: OperationDefinitionNode;
  /** By `fieldResolver`, with the operation itself standing for none. */
  readonly variants: WeakMap<object, Variants<Compiled>>;
}

// Held weakly, so that compiled code lives just as long as the caller's schema and document.
const cache = new WeakMap<GraphQLSchema, WeakMap<DocumentNode, Map<string | undefined, Known>>>();

// The installed graphql is one per process, and so is what is known of it.
let isTrusted = IS_PROVEN;
let check: Promise<boolean> | undefined;

export function checkCompiler(): Promise<boolean> {
  return (check ??= agreesWithGraphQL(executeCompiled).then((agrees) => (isTrusted = agrees)));
}

/** A drop-in for graphql's `execute` that compiles each operation, once per schema and document object. */
export function execute(args: ExecutionArgs): ExecutionResult | Promise<ExecutionResult> {
  if (!isTrusted) void checkCompiler();
  return isTrusted && !isExecutionObserved() ? executeCompiled(args) : executeOnGraphQL(args);
}

function executeCompiled(args: ExecutionArgs): ExecutionResult | Promise<ExecutionResult> {
  const known = needsGraphQL(args) ? undefined : find(args);
  const rootType = known && args.schema.getRootType(known.operation.operation);
  // graphql also has the words for every way in which the arguments can be wrong.
  if (!known || !rootType) return executeOnGraphQL(args);

  const { schema, rootValue, contextValue: context, fieldResolver, typeResolver } = args;
  const { fragments, operation } = known;
  const hideSuggestions = args.hideSuggestions ?? false;
  const { errors, variableValues } = coerceVariables(
    schema,
    operation,
    args.variableValues,
    hideSuggestions,
    args.options?.maxCoercionErrors,
  );
  if (errors) return { errors };

  const variables = valuesOf(variableValues);
  const compile = (): Compiled | undefined => {
    const settings = { fieldResolver: (fieldResolver ?? undefined) as FieldResolver | undefined };
    return Compiled.from(
      planOperation({ schema, fragments, variables }, rootType, operation, settings),
      'objects',
    );
  };
  const variants = getOrCreate(
    known.variants,
    fieldResolver ?? operation,
    () => new Variants<Compiled>(operation, fragments),
  );
  const compiled = variants.get(variables, compile);
  if (!compiled) return executeOnGraphQL(args);
  return compiled.execute({
    schema,
    fragments,
    operation,
    variableValues,
    rootValue,
    context,
    hideSuggestions,
    typeResolver,
    budget: undefined,
  });
}

function find({ schema, document, operationName }: ExecutionArgs): Known | undefined {
  assertValidSchema(schema);
  const documents = getOrCreate(
    cache,
    schema,
    () => new WeakMap<DocumentNode, Map<string | undefined, Known>>(),
  );
  const byName = getOrCreate(documents, document, () => new Map<string | undefined, Known>());
  const name = operationName ?? undefined;
  if (!byName.has(name)) {
    // Of two operations with one name, graphql runs the last.
    const operation = getOperationAST({ ...document, definitions: document.definitions.toReversed() }, name);
    if (operation) byName.set(name, { operation, fragments: fragmentsOf(document), variants: new WeakMap() });
  }
  return byName.get(name);
}

function needsGraphQL(args: ExecutionArgs & { abortSignal?: unknown; hooks?: unknown }): boolean {
  const { schema, document, variableValues, abortSignal, hooks } = args;
  if (!isObject(schema) || !isObject(document) || !isObject(variableValues ?? {})) return true;
  if (!GRAPHQL.hasTracingChannels) return false;
  return Boolean(abortSignal ?? hooks ?? schema.getDirective('defer') ?? schema.getDirective('stream'));
}
