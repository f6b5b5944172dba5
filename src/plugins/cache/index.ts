import { randomUUID } from 'node:crypto';
import {
  isCompositeType,
  OperationTypeNode,
  type FormattedExecutionResult,
  type GraphQLSchema,
} from 'graphql';
import type { Plugin, PluginOperation } from '../../index.js';
import {
  checkPluginOptions,
  currentBuild,
  didYouMean,
  getOrCreate,
  isRecord,
  shapes,
  toList,
  type MaybePromise,
} from '../../plugin.js';
import { GuardedStore } from './guarded-store.js';
import { checkHints, declareHints, objectTypesOf } from './hints.js';
import { Keys } from './keys.js';
import { MemoryStore } from './memory-store.js';
import { Plans } from './plans.js';
import { Results, type Execute } from './results.js';
import { warnOfSkippedHandlers } from './skipped-handlers.js';
import type { CacheStore } from './store.js';
import { Records, recordsChanged } from './tags.js';
import { RunTimeHints } from './watch.js';

export type { CacheEntry, CacheLookup, CacheStore, CacheWrite } from './store.js';
export type { CacheControl } from './watch.js';

export interface CacheOptions<Context = unknown> {
  /** Shares results between replicas. By default each process keeps its own. */
  readonly store?: CacheStore;
  /** Whose private results these are. Without it, or if it gives nothing, they are not stored. */
  session?(context: Context): MaybePromise<string | number | null | undefined>;
  /** What every answer depends on besides its query, such as a tenant. Answers then say `private` to HTTP caches. */
  key?(context: Context): unknown;
  /** Request headers that every answer depends on. They go into each key, and into `Vary`. */
  readonly vary?: readonly string[];
  /** Lets a public answer say `public` to a request with credentials. A CDN then gives it to anyone. */
  readonly publicWithCredentials?: boolean;
  /** What the store may hold. Default 64 MiB. */
  readonly maxBytes?: number;
}

export interface Changed {
  readonly type: string;
  /** Without it, every record of the type. */
  readonly id?: string | number | bigint;
}

export type CachePlugin<Context = unknown> = Plugin<Context> & {
  /** Evicts the results that may hold these records. */
  readonly invalidate: (changed: Changed | readonly Changed[]) => Promise<void>;
};

/** For the operations that are never kept. */
const UNHEEDED = { cacheControl: new RunTimeHints().cacheControl };

/** Keeps the results of queries for as long as `@cacheControl` allows, and tells HTTP caches so too. */
export function cache<Context = unknown>(options?: CacheOptions<Context>): CachePlugin<Context>;
export function cache(options?: CacheOptions): CachePlugin;
export function cache(options: CacheOptions = {}): CachePlugin {
  checkPluginOptions('cache', options, {
    store: shapes.that(
      'an object with read, write and evict, such as redis(url).cacheStore',
      (value) =>
        isRecord(value) && ['read', 'write', 'evict'].every((name) => typeof value[name] === 'function'),
    ),
    session: shapes.function,
    key: shapes.function,
    vary: shapes.listOf(
      shapes.that('the name of a header', (name) => typeof name === 'string' && /^[\w-]+$/.test(name)),
    ),
    publicWithCredentials: shapes.boolean,
    maxBytes: shapes.count,
  });
  const shared = options.store && new GuardedStore(options.store);
  const store = shared ?? new MemoryStore();
  const { maxBytes = 64 * 2 ** 20, publicWithCredentials = false } = options;
  const vary = (options.vary ?? []).map((name) => name.toLowerCase());
  const keySettings = { session: options.session?.bind(options), key: options.key?.bind(options), vary };
  const delegatedHintsOf = (schema: GraphQLSchema): RunTimeHints =>
    currentBuild(schema).state(delegatedHintsOf, () => new RunTimeHints());
  const resultsOf = ({ schema }: PluginOperation): Results => {
    const build = currentBuild(schema);
    return getOrCreate(
      build.state(resultsOf, () => new Map<GraphQLSchema, Results>()),
      schema,
      () => {
        const settings = { store, maxBytes, publicWithCredentials, delegated: delegatedHintsOf(schema) };
        return new Results(new Plans(schema, build), new Keys(keySettings, build), settings);
      },
    );
  };
  const schemas = new Set<GraphQLSchema>();
  const evict = async ({ changedTags }: Records): Promise<void> =>
    changedTags.length > 0 ? store.evict(changedTags) : undefined;

  const mutate = async (operation: PluginOperation, execute: Execute): Promise<FormattedExecutionResult> => {
    let result: FormattedExecutionResult | undefined;
    try {
      return (result = await execute());
    } finally {
      // Before the client is answered, so that its next query sees the change.
      await evict(recordsChanged(resultsOf(operation).plans.of(operation), result, operation.schema));
    }
  };
  const plugin: Plugin = {
    name: 'cache',
    editSchema: declareHints,
    finishSchema(schema, problems) {
      checkHints(schema, problems);
      const build = currentBuild(schema, problems);
      // Endpoints that share this plugin may have the same schema and different resolvers.
      if (!shared) build.cacheKeyParts.push(randomUUID());
      build.whenFinished((final) => {
        warnOfSkippedHandlers(final, build.guards, problems);
        if (final.getQueryType() !== schema.getQueryType()) delegatedHintsOf(final).listenIn(schema);
      });
    },
    afterTransform: (schema, problems) => currentBuild(schema, problems).guards.enforce(schema),
    onStart: (schema) => void schemas.add(schema),
    beforeExecute: (operation) => operation.addToInfo(UNHEEDED),
    aroundExecute: (operation, execute) =>
      operation.operation.operation === OperationTypeNode.MUTATION
        ? mutate(operation, execute)
        : resultsOf(operation).answer(operation, execute),
    onClose: () => shared?.close(),
  };
  const invalidate: CachePlugin['invalidate'] = async (changed) =>
    evict(recordsNamed(toList(changed), [...schemas]));
  // Not enumerable, or it would be taken for a misspelt hook.
  return Object.defineProperty(plugin, 'invalidate', { value: invalidate }) as CachePlugin;
}

/** A process that serves nothing, such as a worker, has no schema to check the names against. */
function recordsNamed(changed: readonly Changed[], schemas: readonly GraphQLSchema[]): Records {
  const records = new Records();
  for (const given of changed) {
    if (!isRecord(given) || typeof given.type !== 'string')
      throw new TypeError('invalidate() takes { type, id }, such as { type: "Book", id: 1 }.');
    const { type, id } = given;
    if (schemas.length === 0) records.add(type, id);
    else if (!schemas.some((schema) => isCompositeType(schema.getType(type)))) {
      const help = didYouMean(type, Object.keys(schemas[0]!.getTypeMap()), 'Name an object type.');
      throw new TypeError(`invalidate() was given the type "${type}", which holds no records. ${help}`);
    }
    for (const schema of schemas) {
      const named = schema.getType(type);
      for (const member of named ? objectTypesOf(named, schema) : []) records.add(member.name, id);
    }
  }
  return records;
}
