import type { ExecutionResult, OperationDefinitionNode } from 'graphql';
import type { GraphQLResponse } from '../../errors/response.js';
import type { MaybePromise } from '../../values/guards.js';
import type { Operation } from '../operation.js';
import type { Budget } from '../../limits/budget.js';
import { meteredScope } from '../../limits/meter.js';
import type { Variables } from '../../graphql/collect-fields.js';
import { withScope } from '../../graphql/execution-scope.js';
import { valuesOf } from '../../graphql/variables.js';
import { Compiled } from './compiled.js';
import { planOperation, type Plan } from './plan.js';
import { Variants } from './variants.js';
import { executeRoot } from './execute-root.js';
import type { RunInputs } from './run.js';
import { makeWalkable } from './walk.js';

export interface CompileOptions {
  /** `true`, the default, compiles an operation once it proves hot, and `'always'` at first sight. */
  readonly compile?: boolean | 'always';
}

/** Compiling costs about as much as this many walks. */
const HOT_FROM_HITS = 4;
/** With this many lists within each other, one run can be long enough to repay compiling. */
const HEAVY_LIST_NESTING = 5;

export interface Execution {
  readonly longestKey: number;
  readonly result: MaybePromise<ExecutionResult>;
  readonly serialize: GraphQLResponse['serialize'];
  readonly usesWriter: boolean;
}

interface Runner {
  readonly longestKey: number;
  readonly usesWriter?: boolean;
  readonly write?: GraphQLResponse['serialize'];
  readonly stringify?: GraphQLResponse['serialize'];
  execute(inputs: RunInputs): MaybePromise<ExecutionResult>;
}

/** Runs an endpoint's operations by a plan: compiled if they are hot, and otherwise walked. */
export class HotOperations {
  readonly #isEager: boolean;
  readonly #known = new WeakMap<OperationDefinitionNode, Variants<Compiled>>();

  constructor(isEager: boolean) {
    this.#isEager = isEager;
  }

  /** Undefined if this operation is left to graphql-js. */
  execute(operation: Operation, rootValue: unknown, budget: Budget): Execution | undefined {
    const { schema, document, node, context, hideSuggestions } = operation;
    // What introspection costs is known only by a dry run, which belongs to the other path.
    if (document.introspection.length > 0) return undefined;
    const variableValues = operation.takeVariableValues();
    const runner = this.#runnerFor(operation, valuesOf(variableValues));
    if (!runner) return undefined;
    const { widths, fragments } = document;
    if (!budget.spend(widths.of([node]))) throw budget.stoppedBy;
    const inputs = {
      schema,
      fragments,
      operation: withScope(node, meteredScope(budget, widths)),
      infoMembers: operation.infoMembers,
      variableValues,
      rootValue,
      context,
      hideSuggestions,
      budget,
    };
    const { usesWriter = false, longestKey } = runner;
    const serialize = usesWriter ? runner.write : runner.stringify;
    return { result: runner.execute(inputs), serialize, usesWriter, longestKey };
  }

  #runnerFor(operation: Operation, variables: Variables): Runner | undefined {
    const { document, node } = operation;
    let variants = this.#known.get(node);
    if (!variants) {
      variants = new Variants<Compiled>(node, document.fragments);
      // Compiled code copies long literals, where walking would coerce them again for each parent.
      if (!this.#isEager && document.hits < HOT_FROM_HITS && !document.repeatsLiterals) {
        const plan = variants.keyOf(variables) === undefined ? undefined : planFor(operation, variables);
        if (!plan || plan.listNesting < HEAVY_LIST_NESTING) return plan && walkerOf(plan);
      }
      this.#known.set(node, variants);
    }
    return variants.get(variables, () => compile(operation, variables));
  }
}

function walkerOf(plan: Plan): Runner {
  makeWalkable(plan);
  return { longestKey: plan.longestKey, execute: (inputs) => executeRoot(plan.root, inputs) };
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
