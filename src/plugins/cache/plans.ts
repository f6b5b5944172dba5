import { createHash } from 'node:crypto';
import { printSchema, type GraphQLSchema, type OperationDefinitionNode } from 'graphql';
import type { PluginOperation } from '../../index.js';
import { getOrCreate } from '../../plugin.js';
import { planOf, type Plan } from './plan.js';

const MOST_VARIANTS = 8;

interface Known {
  /** The same in every process for this schema, audience, text and operation. Made when a key first needs it. */
  id?: string;
  readonly plans: Plan[];
}

/** What is worked out once for each operation, and lasts as long as the endpoint keeps its document. */
export class Plans {
  readonly #known = new WeakMap<OperationDefinitionNode, Known>();
  readonly #schemas = new WeakMap<GraphQLSchema, string>();

  of(operation: PluginOperation): Plan {
    const { plans } = this.#knownOf(operation);
    const known = plans.find((plan) => fits(plan, operation.variables));
    if (known) return known;
    const plan = planOf(operation);
    if (plans.length < MOST_VARIANTS) plans.push(plan);
    return plan;
  }

  idOf(operation: PluginOperation): string {
    const known = this.#knownOf(operation);
    if (known.id !== undefined) return known.id;
    const { schema, audience, query, operation: node } = operation;
    const ofSchema = getOrCreate(this.#schemas, schema, () => digestOf(printSchema(schema)));
    return (known.id = digestOf(JSON.stringify([ofSchema, audience, node.name?.value, query])));
  }

  #knownOf({ operation }: PluginOperation): Known {
    return getOrCreate(this.#known, operation, (): Known => ({ plans: [] }));
  }
}

export function digestOf(text: string): string {
  return createHash('sha256').update(text).digest('base64url');
}

function fits({ conditions }: Plan, variables: PluginOperation['variables']): boolean {
  for (const [name, value] of conditions) if (variables[name] !== value) return false;
  return true;
}
