import type { ExecutionResult, OperationDefinitionNode } from 'graphql';
import type { GraphQLResponse } from '../../errors/response.js';
import type { MaybePromise } from '../../values/guards.js';
import type { Operation } from '../operation.js';
import type { Budget } from '../../limits/budget.js';
import type { MeteredScope } from '../../limits/meter.js';
import type { Variables } from '../../graphql/collect-fields.js';
import { withScope } from '../../graphql/execution-scope.js';
import { valuesOf } from '../../graphql/variables.js';
import { Compiled } from './compiled.js';
import { planOperation, type Plan } from './plan.js';
import { Variants } from './variants.js';

export interface CompileOptions {
  /** `true`, the default, compiles an operation once it proves hot, and `'always'` at first sight. */
  readonly compile?: boolean | 'always';
}

/** Compiling costs about as much as this many runs on graphql-js. */
const HOT_FROM_HITS = 4;
/** With this many lists within each other, one run can be long enough to repay compiling. */
const HEAVY_LIST_NESTING = 5;

export interface Execution {
  readonly longestKey: number;
  readonly result: MaybePromise<ExecutionResult>;
  readonly serialize: GraphQLResponse['serialize'];
}

interface Known {
  readonly variants: Variants<Compiled>;
  readonly rootWidth: number;
}

/** Runs an endpoint's hot operations as compiled code. */
export class HotOperations {
  readonly #isEager: boolean;
  readonly #known = new WeakMap<OperationDefinitionNode, Known>();

  constructor(isEager: boolean) {
    this.#isEager = isEager;
  }

  /** Undefined if this operation is left to graphql-js. */
  execute(operation: Operation, rootValue: unknown, budget: Budget): Execution | undefined {
    const { schema, document, node, context, hideSuggestions } = operation;
    const known = this.#known.get(node) ?? this.#adopt(operation);
    if (!known) return undefined;
    const variableValues = operation.takeVariableValues();
    const variables = valuesOf(variableValues);
    const compiled = known.variants.get(variables, () => compile(operation, variables));
    if (!compiled) return undefined;
    const { widths, fragments } = document;
    if (!budget.spend(known.rootWidth)) throw budget.stoppedBy;
    const scope: MeteredScope = { request: budget, budget, widths };
    const inputs = {
      schema,
      fragments,
      operation: withScope(node, scope),
      variableValues,
      rootValue,
      context,
      hideSuggestions,
      budget,
    };
    return {
      result: compiled.execute(inputs),
      serialize: compiled.serialize,
      longestKey: compiled.longestKey,
    };
  }

  #adopt(operation: Operation): Known | undefined {
    const { document, node } = operation;
    // What introspection costs is known only by a dry run, which belongs to the other path.
    if (document.introspection.length > 0) return undefined;
    if (!this.#isEager && document.hits < HOT_FROM_HITS && !isHeavy(operation)) return undefined;
    const known = {
      variants: new Variants<Compiled>(node, document.fragments),
      rootWidth: document.widths.of([node]),
    };
    this.#known.set(node, known);
    return known;
  }
}

function isHeavy(operation: Operation): boolean {
  // graphql-js coerces many times slower, and cannot pause while it does.
  if (operation.document.repeatsLiterals || operation.hasLargeVariables) return true;
  if (operation.document.depth <= HEAVY_LIST_NESTING) return false;
  const plan = planFor(operation, valuesOf(operation.variableValues));
  return plan !== undefined && plan.listNesting >= HEAVY_LIST_NESTING;
}

function compile(operation: Operation, variables: Variables): Compiled | undefined {
  const compiled = Compiled.from(planFor(operation, variables), 'json');
  if (compiled) operation.cache.grow(operation.document, compiled.bytes);
  return compiled;
}

function planFor({ schema, document, node }: Operation, variables: Variables): Plan | undefined {
  const { fragments, widths } = document;
  return planOperation({ schema, fragments, variables }, schema.getRootType(node.operation)!, node, {
    widths,
  });
}
