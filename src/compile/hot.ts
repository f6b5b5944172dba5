import type { OperationDefinitionNode } from 'graphql';
import { variableValuesOf, type Admitted } from '../operation/admission.js';
import type { Accelerator, Execution } from '../operation/accelerator.js';
import type { Budget } from '../operation/limits/budget.js';
import type { MeteredScope } from '../operation/limits/meter.js';
import type { Variables } from '../resolvers/collect-fields.js';
import { withScope } from '../resolvers/execution-scope.js';
import { valuesOf } from '../resolvers/variables.js';
import { getOrCreate } from '../values/collections.js';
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

/** Runs an endpoint's hot operations as compiled code. */
export class HotOperations implements Accelerator {
  readonly #isEager: boolean;
  readonly #variants = new WeakMap<OperationDefinitionNode, Variants<Compiled>>();

  constructor(isEager: boolean) {
    this.#isEager = isEager;
  }

  execute(admitted: Admitted, rootValue: unknown, budget: Budget): Execution | undefined {
    const { schema, prepared, operation, context, hideSuggestions } = admitted;
    const isHot = this.#isEager || prepared.hits >= HOT_FROM_HITS;
    // What introspection costs is known only by a dry run, which belongs to the other path.
    if (prepared.introspection.length > 0 || !(isHot || prepared.depth > HEAVY_LIST_NESTING))
      return undefined;

    const variableValues = variableValuesOf(admitted);
    const compiled = this.#find(admitted, valuesOf(variableValues), isHot);
    if (!compiled) return undefined;
    const { widths, fragments } = prepared;
    if (!budget.spend(widths.of([operation]))) throw budget.refusal;
    const scope: MeteredScope = { request: budget, budget, widths };
    const inputs = {
      schema,
      fragments,
      operation: withScope(operation, scope),
      variableValues,
      rootValue,
      context,
      hideSuggestions,
      budget,
    };
    return { result: compiled.execute(inputs), serialize: compiled.serialize };
  }

  #find(admitted: Admitted, variables: Variables, isHot: boolean): Compiled | undefined {
    const { documents, prepared, operation } = admitted;
    let plan: Plan | undefined;
    if (!isHot && !this.#variants.has(operation)) {
      plan = planFor(admitted, variables);
      if (!plan || plan.listNesting < HEAVY_LIST_NESTING) return undefined;
    }
    return getOrCreate(
      this.#variants,
      operation,
      () => new Variants<Compiled>(operation, prepared.fragments),
    ).get(variables, () => {
      const compiled = Compiled.from(plan ?? planFor(admitted, variables), 'json');
      if (compiled) documents.grow(prepared, compiled.bytes);
      return compiled;
    });
  }
}

function planFor({ schema, prepared, operation }: Admitted, variables: Variables): Plan | undefined {
  const { fragments, widths } = prepared;
  return planOperation(
    { schema, fragments, variables },
    schema.getRootType(operation.operation)!,
    operation,
    { widths },
  );
}
