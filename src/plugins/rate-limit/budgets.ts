import type { IncomingMessage } from 'node:http';
import { GraphQLError } from 'graphql';
import type { PluginOperation } from '../../index.js';
import { andThen, getOrCreate, type MaybePromise } from '../../plugin.js';
import type { Caller, Clients } from './clients.js';
import { millisecondsOf, refusal } from './rate.js';
import type { RateLimitCharge, RateLimitStore } from './store.js';
import { Tally, type Observer } from './tally.js';

export interface RateLimitBudget {
  readonly max: number;
  /** Such as `30s`, `1m`, `1h` or `1d`. */
  readonly window: string;
}

interface Budget extends RateLimitBudget {
  readonly name: string;
  readonly windowMs: number;
}

/** The `requests` and `cost` of each client. */
export class Budgets {
  readonly #requests: Budget | undefined;
  readonly #cost: Budget | undefined;
  readonly #clients: Clients;
  readonly #store: RateLimitStore;
  /** Only for ready-made contexts: an entry for every request would keep each alive into the old generation. */
  readonly #callers = new WeakMap<IncomingMessage, Caller>();

  constructor(
    { requests, cost }: Partial<Record<'requests' | 'cost', RateLimitBudget>>,
    clients: Clients,
    store: RateLimitStore,
  ) {
    this.#requests = requests && {
      ...requests,
      name: 'requests',
      windowMs: millisecondsOf(requests.window)!,
    };
    this.#cost = cost && { ...cost, name: 'cost', windowMs: millisecondsOf(cost.window)! };
    this.#clients = clients;
    this.#store = store;
  }

  /** An invalid operation counts as a request too. */
  observe({ context, req }: Pick<PluginOperation, 'context' | 'req'>): Observer | undefined {
    if (!this.#requests) return undefined;
    const caller = this.#callerOf(context, req);
    const tally = caller.tally ?? new Tally(() => this.#charge(context, caller, 0));
    caller.tally = tally;
    return tally.observe();
  }

  admit(operation: PluginOperation): MaybePromise<void> {
    const { context, req } = operation;
    const budget = this.#cost;
    const cost = budget ? Math.ceil(operation.cost) : 0;
    if (budget && !(cost <= budget.max)) {
      // Not a 429, which would have the client try again for ever.
      throw new GraphQLError(
        `The operation costs ${cost}, but the whole budget is ${budget.max} in ${budget.window}. Ask for less.`,
        { extensions: { code: 'LIMIT_EXCEEDED', limit: 'rateLimit.cost', max: budget.max } },
      );
    }
    const caller = this.#callerOf(context, req);
    caller.tally?.noteCharge();
    return andThen(this.#charge(context, caller, cost), (waitMs) => {
      if (waitMs > 0) throw refusal('The rate limit is reached.', waitMs, 429);
    });
  }

  #callerOf(context: unknown, req: IncomingMessage): Caller {
    const caller = this.#clients.callerOf(context, req);
    return caller.isInContext ? caller : getOrCreate(this.#callers, req, () => caller);
  }

  #charge(context: unknown, caller: Caller, cost: number): MaybePromise<number> {
    return andThen(this.#clients.keyOf(context, caller), (client) => {
      const charges: RateLimitCharge[] = [];
      if (this.#requests) charges.push(chargeOf(this.#requests, client, 1));
      if (this.#cost && cost > 0) charges.push(chargeOf(this.#cost, client, cost));
      return charges.length > 0 ? this.#store.charge(charges) : 0;
    });
  }
}

function chargeOf({ name, max, windowMs }: Budget, client: string, amount: number): RateLimitCharge {
  return { key: `{${client}}:${name}:${windowMs}`, amount, max, windowMs };
}
