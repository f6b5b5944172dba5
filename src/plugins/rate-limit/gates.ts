import {
  defaultFieldResolver,
  isObjectType,
  type ASTNode,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import type { Problems } from '../../index.js';
import { forecastAuth } from './auth-forecast.js';
import { faultOf } from './by.js';
import { FieldGate, type Counting } from './field-gate.js';
import { readLimits, type Field, type Limit } from './limits.js';

/** The gates of one start-up. */
export class Gates {
  readonly #counting: Counting;
  /** By coordinate and by node, since a transform may keep only one of them. */
  readonly #first = new Map<unknown, FieldGate>();
  readonly #resolvers = new WeakSet<object>();
  readonly #uses = new Set<unknown>();

  constructor(counting: Counting) {
    this.#counting = counting;
  }

  get isEmpty(): boolean {
    return this.#uses.size === 0;
  }

  /** Wraps each limited field in place. Given the transformed schema next, it wraps what is no longer a gate. */
  install(schema: GraphQLSchema, problems: Problems): void {
    const earlier = new Map(this.#first);
    const read = new Set(this.#uses);
    const written = readLimits(schema, problems, (use) => {
      this.#uses.add(placeOf(use));
      return read.has(placeOf(use));
    });
    for (const type of Object.values(schema.getTypeMap()).filter(isObjectType)) {
      const owners = [...type.getInterfaces(), type];
      for (const field of Object.values(type.getFields())) {
        const names = [`${type.name}.${field.name}`, ...(field.astNode ? [placeOf(field.astNode)] : [])];
        const limits = owners.flatMap((owner) => written.get(owner.getFields()[field.name]!) ?? []);
        const inner = names.map((name) => earlier.get(name)).find(Boolean);
        const gate = this.#wrap(schema, type, field, limits, inner);
        if (gate) for (const name of names) this.#first.set(name, gate);
      }
    }
  }

  #wrap(
    schema: GraphQLSchema,
    type: GraphQLObjectType,
    field: Field,
    added: readonly Limit[],
    inner: FieldGate | undefined,
  ): FieldGate | undefined {
    // Subscribing counts, and its events do not.
    const step = type === schema.getSubscriptionType() ? 'subscribe' : 'resolve';
    const resolve = field[step] ?? defaultFieldResolver;
    // Only the inner gate can read arguments that a transform has renamed.
    const isRenamed = inner?.limits.some(({ by }) => by.some((path) => faultOf(path, field.args)));
    const covered = isRenamed || this.#resolvers.has(resolve) ? undefined : inner;
    const limits = new Map([...(covered?.limits ?? []), ...added].map((limit) => [limit.name, limit]));
    if (limits.size === 0) return undefined;
    const gate = new FieldGate([...limits.values()], this.#counting, covered);
    field[step] = gate.around(resolve, forecastAuth(type, field));
    this.#resolvers.add(field[step]);
    return gate;
  }
}

/** A transform may copy a node, but keeps its `loc`. */
function placeOf(node: ASTNode): unknown {
  return node.loc ?? node;
}
