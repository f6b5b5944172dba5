import {
  locatedError,
  responsePathAsArray,
  type GraphQLError,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  type GraphQLTypeResolver,
  type OperationDefinitionNode,
} from 'graphql';
import type { Budget } from '../../limits/budget.js';
import type { Fragments, Variables } from '../../graphql/collect-fields.js';
import type { Args } from '../../graphql/types.js';
import { argumentsOf, valuesOf, type VariableValues } from '../../graphql/variables.js';
import { ignoreRejections } from '../../values/promises.js';
import type { FieldPlan, ListPlan, Path, ValuePlan } from './plan.js';
import { GRAPHQL } from '../../graphql/version.js';
import { locateQuickly } from './locate.js';

export interface RunInputs {
  readonly schema: GraphQLSchema;
  readonly fragments: Fragments;
  readonly operation: OperationDefinitionNode;
  readonly variableValues: VariableValues;
  readonly rootValue: unknown;
  readonly context: unknown;
  readonly hideSuggestions: boolean;
  readonly budget: Budget | undefined;
  /** What plugins add to each `info`. */
  readonly infoMembers?: object | undefined;
  readonly typeResolver?: GraphQLTypeResolver<unknown, unknown> | null | undefined;
}

const ASYNC_HELPERS = {
  promiseAll: (values: readonly unknown[]) => Promise.all(values),
  track: ignoreRejections,
};

/** The state of one execution of a compiled operation. */
export class Run {
  readonly inputs: RunInputs;
  readonly context: unknown;
  readonly budget: Budget | undefined;
  readonly variables: Variables;
  /** By field id. */
  readonly coercedArguments: (Args | undefined)[] = [];
  errors: GraphQLError[] | undefined = undefined;
  /** Set at the first failure. From then on timing can show, so it follows graphql's to the tick. */
  keepsTime = false;
  /** graphql 17 drops what is still under way once it has a result. */
  isOver = false;
  #nulled: Set<Path | undefined> | undefined = undefined;
  #hasResult = false;
  #controller: AbortController | undefined = undefined;
  #extras: object | undefined = undefined;

  constructor(inputs: RunInputs) {
    this.inputs = inputs;
    this.context = inputs.context;
    this.budget = inputs.budget;
    this.variables = valuesOf(inputs.variableValues);
  }

  info({ definition, nodes, parentType }: FieldPlan, path: Path): GraphQLResolveInfo {
    const { schema, fragments, rootValue, operation, variableValues } = this.inputs;
    const info = {
      fieldName: definition.name,
      fieldNodes: nodes,
      returnType: definition.type,
      parentType,
      path,
      schema,
      fragments,
      rootValue,
      operation,
      variableValues,
    } as GraphQLResolveInfo;
    if (this.inputs.infoMembers) Object.assign(info, this.inputs.infoMembers);
    return GRAPHQL.hasInfoHelpers ? this.#withExtras(info) : info;
  }

  coerceArguments({ definition, nodes }: FieldPlan): Args {
    if (nodes[0].arguments?.length) this.budget?.checkClock();
    return argumentsOf(definition, nodes[0], this.inputs.variableValues, this.inputs.hideSuggestions);
  }

  /** To be called before each resolver. */
  step(): void {
    if (this.budget && !this.budget.step()) throw this.budget.halt;
  }

  spend(values: number): void {
    if (this.budget && !this.budget.spend(values)) throw this.budget.halt;
  }

  /** Whether a list should stop before its next item. A list of scalars is quick enough to finish. */
  mustPause({ item }: ListPlan): boolean {
    return this.budget?.pace.isOverdue === true && item.kind !== 'leaf';
  }

  /** Records an error and gives the `null` that takes the value's place, or throws if there may be none. */
  fail(plan: ValuePlan, thrown: unknown, path: Path): null {
    this.keepsTime = true;
    // An abandoned response unwinds to the top at once.
    this.step();
    const error = this.budget
      ? locateQuickly(thrown, plan.field, path)
      : locatedError(thrown, plan.field.nodes, responsePathAsArray(path));
    if (plan.isNonNull) throw error;
    this.budget?.countFailure();
    this.record(error, path);
    return null;
  }

  /** An error below a place that is null already is left out, as graphql leaves it out. */
  record(error: GraphQLError, path: Path | undefined): void {
    const nulled = (this.#nulled ??= new Set());
    for (let at = path; ; at = at.prev) {
      if (nulled.has(at)) return;
      if (at === undefined) break;
    }
    nulled.add(path);
    (this.errors ??= []).push(error);
  }

  announceResult(): void {
    this.#hasResult = true;
    this.#controller?.abort();
  }

  /** What graphql 17 adds to `info`. */
  #withExtras(info: GraphQLResolveInfo): GraphQLResolveInfo {
    const getAbortSignal = (): AbortSignal => {
      this.#controller ??= new AbortController();
      if (this.#hasResult) this.#controller.abort();
      return this.#controller.signal;
    };
    const extras = (this.#extras ??= { getAbortSignal, getAsyncHelpers: () => ASYNC_HELPERS }) as Record<
      string,
      unknown
    >;
    const extended = info as unknown as Record<string, unknown>;
    extended.getAbortSignal = extras.getAbortSignal;
    extended.getAsyncHelpers = extras.getAsyncHelpers;
    return info;
  }
}
