import type { GraphQLFieldResolver } from 'graphql';
import { andThen, attempt, isRecord, type MaybePromise } from '../../plugin.js';
import { isAuthRefusal } from './auth-forecast.js';
import { digestAt } from './by.js';
import type { Clients } from './clients.js';
import type { Limit } from './limits.js';
import { digestOf, refusal } from './rate.js';
import type { RateLimitStore } from './store.js';

type Resolver = GraphQLFieldResolver<unknown, unknown>;

export interface Counting {
  readonly clients: Clients;
  readonly store: RateLimitStore;
}

/** Charges all limits of one field together. A transformed field has an outer gate too, and each call pays once. */
export class FieldGate {
  readonly limits: readonly Limit[];
  readonly #counting: Counting;
  readonly #inner: FieldGate | undefined;
  /** By context: how many calls have paid at an outer gate. */
  readonly #paid = new WeakMap<object, number>();

  constructor(limits: readonly Limit[], counting: Counting, inner: FieldGate | undefined) {
    this.limits = limits;
    this.#counting = counting;
    this.#inner = inner;
  }

  around(resolve: Resolver, forecast: ((context: unknown) => boolean) | undefined): Resolver {
    let willBeRefused = forecast;
    return (parent, args, context, info) => {
      if (this.#takePaid(context) || (this.#inner && isDelegated(parent)))
        return resolve(parent, args, context, info);
      const call = (): unknown => {
        if (this.#inner) this.#inner.#notePaid(context);
        return resolve(parent, args, context, info);
      };
      if (willBeRefused?.(context)) {
        let isRefused = false;
        try {
          return call();
        } catch (error) {
          isRefused = isAuthRefusal(error);
          throw error;
        } finally {
          // This @auth is not the auth plugin's, or something stands between. So this call counts, and all later ones.
          if (!isRefused) {
            willBeRefused = undefined;
            void attempt(
              () => this.#charge(args, context),
              () => 0,
            );
          }
        }
      }
      return andThen(this.#charge(args, context), (waitMs) => {
        if (waitMs > 0) throw refusal(`The rate limit of ${info.fieldName} is reached.`, waitMs);
        return call();
      });
    };
  }

  #charge(args: unknown, context: unknown): MaybePromise<number> {
    const { clients, store } = this.#counting;
    const caller = clients.callerOf(context);
    const needsClient = this.limits.some(({ isPerClient }) => isPerClient);
    return andThen(needsClient ? clients.keyOf(context, caller) : '', (client) =>
      store.charge(
        this.limits.map(({ name, max, windowMs, by, isPerClient }) => {
          const parts = [...(isPerClient ? [client] : []), ...by.map((path) => digestAt(path, args, caller))];
          const key = `${name}:${parts.length === 1 ? parts[0] : digestOf(parts.join())}`;
          return { key, amount: 1, max, windowMs };
        }),
      ),
    );
  }

  #notePaid(context: unknown): void {
    if (isRecord(context)) this.#paid.set(context, (this.#paid.get(context) ?? 0) + 1);
  }

  #takePaid(context: unknown): boolean {
    const count = isRecord(context) && this.#paid.get(context);
    if (count) this.#paid.set(context, count - 1);
    return Boolean(count);
  }
}

/** graphql-tools' delegation fetches the fields of an object with it, so they have passed the inner gate. */
function isDelegated(parent: unknown): boolean {
  return (
    isRecord(parent) &&
    Object.getOwnPropertySymbols(parent).some(({ description }) => description === 'subschemaErrors')
  );
}
