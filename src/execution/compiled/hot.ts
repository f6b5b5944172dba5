import type { OperationDefinitionNode } from 'graphql';
import { variableValuesOf, type Operation } from '../operation.js';
import type { Accelerator, Execution } from '../accelerator.js';
import type { Budget } from '../../limits/budget.js';
import type { MeteredScope } from '../../limits/meter.js';
import type { Variables } from '../../graphql/collect-fields.js';
import { withScope } from '../../graphql/execution-scope.js';
import { valuesOf } from '../../graphql/variables.js';
import { Compiled } from './compiled.js';
import { plainVariablesOf, type CopyVariables } from './plain-variables.js';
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

interface Known {
  readonly variants: Variants<Compiled>;
  readonly copyVariables: CopyVariables;
  readonly rootWidth: number;
}

/** Runs an endpoint's hot operations as compiled code. */
export class HotOperations implements Accelerator {
  readonly #isEager: boolean;
  readonly #known = new WeakMap<OperationDefinitionNode, Known>();

  constructor(isEager: boolean) {
    this.#isEager = isEager;
  }

  execute(admitted: Operation, rootValue: unknown, budget: Budget): Execution | undefined {
    const { schema, prepared, operation, context, hideSuggestions } = admitted;
    const known = this.#known.get(operation) ?? this.#adopt(admitted);
    if (!known) return undefined;
    const variableValues = known.copyVariables(admitted.variables) ?? variableValuesOf(admitted);
    const variables = valuesOf(variableValues);
    const compiled = known.variants.get(variables, () => compile(admitted, variables));
    if (!compiled) return undefined;
    const { widths, fragments } = prepared;
    if (!budget.spend(known.rootWidth)) throw budget.stoppedBy;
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

  #adopt(admitted: Operation): Known | undefined {
    const { prepared, operation } = admitted;
    // What introspection costs is known only by a dry run, which belongs to the other path.
    if (prepared.introspection.length > 0) return undefined;
    if (!this.#isEager && prepared.hits < HOT_FROM_HITS && !isHeavy(admitted)) return undefined;
    const known = {
      variants: new Variants<Compiled>(operation, prepared.fragments),
      copyVariables: plainVariablesOf(operation),
      rootWidth: prepared.widths.of([operation]),
    };
    this.#known.set(operation, known);
    return known;
  }
}

function isHeavy(admitted: Operation): boolean {
  if (admitted.prepared.depth <= HEAVY_LIST_NESTING) return false;
  const plan = planFor(admitted, valuesOf(variableValuesOf(admitted)));
  return plan !== undefined && plan.listNesting >= HEAVY_LIST_NESTING;
}

function compile(admitted: Operation, variables: Variables): Compiled | undefined {
  const compiled = Compiled.from(planFor(admitted, variables), 'json');
  if (compiled) admitted.documents.grow(admitted.prepared, compiled.bytes);
  return compiled;
}

function planFor({ schema, prepared, operation }: Operation, variables: Variables): Plan | undefined {
  const { fragments, widths } = prepared;
  return planOperation(
    { schema, fragments, variables },
    schema.getRootType(operation.operation)!,
    operation,
    { widths },
  );
}
