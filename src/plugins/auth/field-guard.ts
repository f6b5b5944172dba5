import type { GraphQLFieldResolver, GraphQLResolveInfo } from 'graphql';
import { andThen, isRecord } from '../../plugin.js';
import { demandPolicies, demandUser } from './demands.js';
import { Passes } from './passes.js';
import type { Policy, PolicyInput, Rule } from './rules.js';

type Resolver = GraphQLFieldResolver<unknown, unknown, Record<string, unknown>>;

/**
 * Guards one field's `resolve` or `subscribe`. A transformed field has an outer guard and an inner one. Both
 * demand the user and the roles, but they share the work of asking a policy.
 */
export class FieldGuard {
  readonly rules: readonly Rule[];
  readonly #policies: readonly Policy[];
  readonly #inner: readonly FieldGuard[];
  /** What outer guards have let through to this one. Undefined if there are none. */
  #passes: Passes | undefined;
  /** For whom each delegated result was fetched. */
  readonly #fetchedFor = new WeakMap<object, unknown>();

  /** The policies of the type that is `returned` are left to that type's own fields. */
  constructor(own: readonly Rule[], returned: readonly Rule[], inner: readonly FieldGuard[]) {
    this.rules = [...new Set([...inner.flatMap(({ rules }) => rules), ...own, ...returned])];
    const policies = own.flatMap(({ policy }) => policy ?? []);
    this.#policies = [...new Set([...inner.flatMap((guard) => guard.#policies), ...policies])];
    this.#inner = inner.filter((guard) => guard.#policies.length > 0);
  }

  around(resolve: Resolver): Resolver {
    const { rules } = this;
    if (this.#policies.length === 0) {
      return (parent, args, context, info) => {
        demandUser(context, rules);
        return resolve(parent, args, context, info);
      };
    }
    for (const guard of this.#inner) guard.#passes ??= new Passes();
    return (parent, args, context, info) => {
      const input = { user: demandUser(context, rules), parent, args, context };
      const call = (): unknown => resolve(parent, args, context, info);
      if (this.#inner.length > 0) return this.#askOutside(input, info, call);
      if (this.#passes?.admit(input, info)) return call();
      return andThen(demandPolicies(this.#policies, input), call);
    };
  }

  #askOutside(input: PolicyInput, info: GraphQLResolveInfo, call: () => unknown): unknown {
    const { parent } = input;
    const isEvent = !info.path.prev && info.parentType === info.schema.getSubscriptionType();
    // A delegated result has only the fields that were selected. The inner guard has judged the whole record.
    const judges =
      isEvent || this.#isOwnResult(input)
        ? this.#inner.filter((guard) => guard.#passes!.wasDelegated(input))
        : [];
    if (judges.length > 0) {
      // Its refusal must stand, whatever a cache would answer.
      const answer = isRecord(parent) && !isEvent ? parent[info.path.key] : parent;
      if (answer instanceof Error) throw answer;
    }
    const unasked = this.#policies.filter(
      (policy) => !judges.some((guard) => guard.#policies.includes(policy)),
    );
    const callWithPasses = this.#inner
      .filter((guard) => !judges.includes(guard))
      .reduce((next, guard) => () => guard.#passes!.during(input, info, next), call);
    return andThen(demandPolicies(unasked, input), callWithPasses);
  }

  /** Whether the parent is what graphql-tools' delegation gave, and not one that a cache kept from another user. */
  #isOwnResult({ parent, user }: PolicyInput): boolean {
    if (!isRecord(parent)) return false;
    if (!Object.getOwnPropertySymbols(parent).some((key) => key.description === 'subschemaErrors'))
      return false;
    if (!this.#fetchedFor.has(parent)) this.#fetchedFor.set(parent, user);
    return this.#fetchedFor.get(parent) === user;
  }
}
