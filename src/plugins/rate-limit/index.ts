import type { ServerResponse } from 'node:http';
import type { GraphQLSchema } from 'graphql';
import type { Plugin, Problems, RequestDetails } from '../../index.js';
import { checkPluginOptions, currentBuild, isRecord, shapes, type MaybePromise } from '../../plugin.js';
import { Budgets, type RateLimitBudget } from './budgets.js';
import { Clients, type KeyOption } from './clients.js';
import { FallbackStore } from './fallback-store.js';
import { declareDirective } from './limits.js';
import { MemoryStore } from './memory-store.js';
import { Quotas } from './quotas.js';
import { millisecondsOf, WINDOW_EXAMPLES } from './rate.js';
import type { RateLimitStore } from './store.js';

export type { RateLimitCharge, RateLimitStore } from './store.js';

export interface RateLimitOptions<Context = unknown> {
  /** Whose request it is. Without it, or if it gives nothing: the user's `sub` or `id`, or else the address. */
  key?(context: Context, req: RequestDetails['req']): MaybePromise<string | number | null | undefined>;
  /** Shares the counts between replicas. By default each process keeps its own. */
  readonly store?: RateLimitStore;
  /** How many operations each client may send. */
  readonly requests?: RateLimitBudget;
  /** What each client's operations may cost together, as `limits.cost` counts it. */
  readonly cost?: RateLimitBudget;
}

const BUDGET = {
  ...shapes.group({
    max: shapes.count,
    window: shapes.that(WINDOW_EXAMPLES, (value) => millisecondsOf(value) !== undefined),
  }),
  ...shapes.that(
    'an object with max and window, such as { max: 100, window: "1m" }',
    (value) => isRecord(value) && value.max !== undefined && value.window !== undefined,
  ),
};

const OTHER_SERVER = `rateLimit() saw a request, but not its operation. In another server "requests" and "cost" limit nothing: serve the schema with graphfold(), or use @rateLimit.`;

/** Gives each client a budget of operations or of cost, and enforces `@rateLimit`. */
export function rateLimit<Context = unknown>(options?: RateLimitOptions<Context>): Plugin<Context>;
export function rateLimit(options?: RateLimitOptions): Plugin;
export function rateLimit(options: RateLimitOptions = {}): Plugin {
  checkPluginOptions('rateLimit', options, {
    key: shapes.function,
    store: shapes.that(
      'an object with charge, such as redis(url).rateLimitStore',
      (value) => isRecord(value) && typeof value.charge === 'function',
    ),
    requests: BUDGET,
    cost: BUDGET,
  });
  const shared = options.store && new FallbackStore(options.store);
  const store = shared ?? new MemoryStore();
  const clients = new Clients(options.key?.bind(options) as KeyOption | undefined);
  const budgets = (options.requests ?? options.cost) && new Budgets(options, clients, store);
  const install = (schema: GraphQLSchema, problems: Problems): Quotas => {
    const build = currentBuild(schema, problems);
    const quotas = build.state(install, () => new Quotas(clients, store));
    quotas.register(schema, build.guards, problems);
    return quotas;
  };

  // Another server calls `context`, but no hook for operations.
  let mayBeElsewhere = budgets !== undefined;
  const watchForOtherServer = (res: ServerResponse | undefined): void => {
    const warn = (): void => {
      if (mayBeElsewhere) clients.warnOnce(OTHER_SERVER);
    };
    if (typeof res?.once === 'function') res.once('finish', () => res.statusCode === 200 && warn());
    else warn();
  };
  return {
    name: 'rateLimit',
    editSchema: declareDirective,
    finishSchema(schema, problems) {
      if (!install(schema, problems).isEmpty || budgets) return;
      problems.warn(
        'rateLimit() limits nothing.',
        [],
        'Give it "requests" or "cost", or put @rateLimit on a field.',
      );
    },
    afterTransform: (schema, problems) => void install(schema, problems),
    context({ req, res }) {
      if (mayBeElsewhere) watchForOtherServer(res);
      return clients.contextFor(req);
    },
    ...(budgets && {
      onOperation(operation) {
        mayBeElsewhere = false;
        return budgets.observe(operation);
      },
      beforeExecute: (operation) => budgets.admit(operation),
    }),
    onClose: () => shared?.close(),
  };
}
