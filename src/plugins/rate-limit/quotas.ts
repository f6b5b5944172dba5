import { isObjectType, type ASTNode, type GraphQLSchema } from 'graphql';
import type { Guard, Problems } from '../../index.js';
import { andThen, attempt, type Guards, type MaybePromise } from '../../plugin.js';
import { digestAt, faultOf } from './by.js';
import type { Clients } from './clients.js';
import { readLimits, type Limit } from './limits.js';
import { digestOf, refusal } from './rate.js';
import type { RateLimitStore } from './store.js';

/** Turns the uses of `@rateLimit` in one build into guards. */
export class Quotas {
  readonly #clients: Clients;
  readonly #store: RateLimitStore;
  readonly #uses = new Set<unknown>();

  constructor(clients: Clients, store: RateLimitStore) {
    this.#clients = clients;
    this.#store = store;
  }

  get isEmpty(): boolean {
    return this.#uses.size === 0;
  }

  /** May be repeated after a transform, for the uses that it has added. */
  register(schema: GraphQLSchema, guards: Guards, problems: Problems): void {
    const read = new Set(this.#uses);
    const written = readLimits(schema, problems, (use) => {
      this.#uses.add(placeOf(use));
      return read.has(placeOf(use));
    });
    for (const type of Object.values(schema.getTypeMap()).filter(isObjectType)) {
      const owners = [...type.getInterfaces(), type];
      for (const field of Object.values(type.getFields())) {
        const limits = owners.flatMap((owner) => written.get(owner.getFields()[field.name]!) ?? []);
        const distinct = new Map(limits.map((limit) => [limit.name, limit]));
        if (distinct.size > 0) guards.add(field, this.#guardOf([...distinct.values()]));
      }
    }
    guards.enforce(schema);
  }

  /** One guard for all the limits of a field, so that they are charged together or not at all. */
  #guardOf(limits: readonly Limit[]): Guard {
    const paths = limits.flatMap(({ by }) => by);
    return {
      isQuota: true,
      fits: ({ args }) => !paths.some((path) => faultOf(path, args)),
      allowsCall: ({ args, handledArgs, context, info }) =>
        // A call whose handlers refuse its arguments counts too.
        andThen(paths.length > 0 ? attempt(handledArgs, () => args) : args, (values) =>
          andThen(
            this.#charge(limits, values, context),
            (waitMs) => waitMs === 0 || refusal(`The rate limit of ${info.fieldName} is reached.`, waitMs),
          ),
        ),
    };
  }

  #charge(limits: readonly Limit[], args: unknown, context: unknown): MaybePromise<number> {
    const caller = this.#clients.callerOf(context);
    const needsClient = limits.some(({ isPerClient }) => isPerClient);
    return andThen(needsClient ? this.#clients.keyOf(context, caller) : '', (client) =>
      this.#store.charge(
        limits.map(({ name, max, windowMs, by, isPerClient }) => {
          const parts = [...(isPerClient ? [client] : []), ...by.map((path) => digestAt(path, args, caller))];
          const key = `${name}:${parts.length === 1 ? parts[0] : digestOf(parts.join())}`;
          return { key, amount: 1, max, windowMs };
        }),
      ),
    );
  }
}

/** A transform may copy a node, but keeps its `loc`. */
function placeOf(node: ASTNode): unknown {
  return node.loc ?? node;
}
