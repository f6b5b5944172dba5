import {
  defaultFieldResolver,
  getVariableValues,
  Kind,
  type FragmentDefinitionNode,
  type GraphQLError,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import { currentExecution, type PluginOperation } from '../../index.js';
import { currentBuild, getOrCreate } from '../../plugin.js';
import { notRun } from './failures.js';
import { ConstrainedInputs } from './inputs.js';
import { refusalOf } from './operation-check.js';
import type { Timer } from './patterns.js';
import { Planner, type Branch } from './plan.js';
import { checkValues, type Variables } from './value-check.js';

interface Plan {
  readonly schema: GraphQLSchema;
  readonly inputs: ConstrainedInputs;
  readonly fragments: readonly FragmentDefinitionNode[];
  readonly root: Branch | undefined;
}

/** Checks each operation before its first resolver: at the endpoint, or else at the first root field. */
export class Guard {
  readonly #timer: Timer;
  /**
   * An endpoint parses its own documents, for one schema each, and always calls `beforeExecute`. They are known by
   * their selections, since `info.operation` is a copy there.
   */
  readonly #ownPlans = new WeakMap<SelectionSetNode, Plan>();
  readonly #otherPlans = new WeakMap<OperationDefinitionNode, Plan>();

  constructor(timer: Timer) {
    this.#timer = timer;
  }

  beforeExecute({ schema, document, operation, variables }: PluginOperation): void {
    let plan = this.#ownPlans.get(operation.selectionSet);
    if (!plan) {
      const fragments = document.definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION);
      plan = this.#plan(schema, operation, fragments);
      this.#ownPlans.set(operation.selectionSet, plan);
    }
    const refusal = this.#refusalOf(plan, variables);
    if (refusal) throw refusal;
  }

  /** For other servers. Even a field with no arguments must not run if a later one's are bad. */
  wrapRootFields(schema: GraphQLSchema): void {
    const wrappers = currentBuild(schema).state(this, () => new Set<unknown>());
    const subscription = schema.getSubscriptionType();
    for (const type of [schema.getQueryType(), schema.getMutationType(), subscription]) {
      for (const field of Object.values(type?.getFields() ?? {})) {
        for (const step of type === subscription
          ? (['subscribe', 'resolve'] as const)
          : (['resolve'] as const)) {
          const inner = field[step] ?? defaultFieldResolver;
          if (wrappers.has(inner)) continue;
          field[step] = (parent, args, context, info) => {
            if (!this.#ownPlans.has(info.operation.selectionSet)) this.#beforeField(info);
            return inner(parent, args, context, info);
          };
          wrappers.add(field[step]);
        }
      }
    }
  }

  #beforeField(info: GraphQLResolveInfo): void {
    const { schema, operation, fragments, variableValues } = info;
    const check = currentExecution(info).state(this, (): { hasPassed?: boolean } => ({}));
    if (check.hasPassed) return;
    if (check.hasPassed === false) throw notRun();
    let plan = this.#otherPlans.get(operation);
    if (plan?.schema !== schema || plan.fragments.some((node) => fragments[node.name.value] !== node)) {
      plan = this.#plan(schema, operation, Object.values(fragments));
      this.#otherPlans.set(operation, plan);
    }
    const refusal = this.#refusalOf(plan, valuesOf(variableValues, schema));
    check.hasPassed = !refusal;
    if (refusal) throw refusal;
  }

  #plan(
    schema: GraphQLSchema,
    operation: OperationDefinitionNode,
    fragments: FragmentDefinitionNode[],
  ): Plan {
    const inputs = getOrCreate(
      currentBuild(schema).state(ConstrainedInputs, () => new Map<GraphQLSchema, ConstrainedInputs>()),
      schema,
      () => new ConstrainedInputs(schema),
    );
    const byName = new Map(fragments.map((node) => [node.name.value, node]));
    return { schema, inputs, fragments, root: new Planner(schema, inputs, byName).plan(operation) };
  }

  #refusalOf({ inputs, root }: Plan, variables: Variables): GraphQLError | undefined {
    return root && checkValues(inputs, variables, this.#timer, (check) => refusalOf(root, variables, check));
  }
}

/** graphql 17 gives `{ sources, coerced }`. The shape cannot tell, since a client may name its variables so. */
function valuesOf(variableValues: Variables, schema: GraphQLSchema): Variables {
  const isWrapped = 'variableValues' in getVariableValues(schema, [], {});
  return isWrapped ? (variableValues.coerced as Variables) : variableValues;
}
