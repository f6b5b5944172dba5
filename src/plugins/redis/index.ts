import type { PersistedStore, PubSubTransport } from '../../index.js';
import { checkPluginOptions, isSchemaOnly, messageOf, schemaError, shapes } from '../../plugin.js';
import { RedisCacheStore, type SharedCacheStore } from './cache-store.js';
import { Cluster } from './cluster.js';
import { Connection } from './connection.js';
import { ignore } from './errors.js';
import { RedisRateLimitStore, type SharedRateLimitStore } from './rate-limit-store.js';
import { SingleServer } from './servers.js';
import { RedisStore } from './store.js';
import { RedisTransport } from './transport.js';

export interface RedisOptions {
  /** Starts every key and channel. Default `graphfold`. */
  readonly prefix?: string;
  /** How much query text the store keeps. Default 64 MiB. */
  readonly storeBytes?: number;
  /** Told once of each lost connection, refused subscription and unreadable message. The default writes to stderr. */
  readonly onError?: (error: unknown) => void;
  /** More options for ioredis, such as `tls` or `sentinels`. */
  readonly connection?: object;
  /** The URL is a node of a Redis Cluster. A list gives more nodes to start from, in case that one is down. */
  readonly cluster?: boolean | readonly string[];
}

export interface RedisBackend {
  /** For `createPubSub({ transport })`. */
  readonly transport: PubSubTransport;
  /** For `persisted: { automatic: { store } }`. */
  readonly store: PersistedStore;
  /** For `cache({ store })`. */
  readonly cacheStore: SharedCacheStore;
  /** For `rateLimit({ store })`. */
  readonly rateLimitStore: SharedRateLimitStore;
  close(): void;
}

const refuse = (): Promise<never> => Promise.reject(new Error('This command does not connect to Redis.'));

const UNCONNECTED: RedisBackend = {
  transport: {
    publish: refuse,
    listen: () => ignore,
  },
  store: { get: () => undefined, set: ignore },
  cacheStore: { read: refuse, write: refuse, evict: refuse },
  rateLimitStore: { charge: refuse },
  close: ignore,
};

/** Shares events, persisted queries, cached results and rate limits between replicas. It connects in the background. */
export function redis(url: string | undefined, options: RedisOptions = {}): RedisBackend {
  if (isSchemaOnly()) return UNCONNECTED;
  if (typeof url !== 'string' || !/^(rediss?:\/\/|\/)/.test(url)) {
    throw schemaError(
      'redis() needs a URL such as redis://localhost:6379.',
      'If it comes from the environment, check that it is set.',
    );
  }
  checkPluginOptions('redis', options, {
    prefix: shapes.string,
    storeBytes: shapes.count,
    onError: shapes.function,
    connection: shapes.object,
    cluster: shapes.that(
      'true, false or a list of URLs such as redis://localhost:7001',
      (value) => typeof value === 'boolean' || (Array.isArray(value) && value.every(isNodeUrl)),
    ),
  });
  const { prefix = 'graphfold', storeBytes = 64 * 1024 * 1024, onError = logToStderr, cluster } = options;
  if (cluster && !isNodeUrl(url))
    throw schemaError(
      'redis() needs a URL with a host to reach a cluster.',
      'Write one such as redis://localhost:7000.',
    );
  const settings = { connection: options.connection, onError };
  const servers = cluster
    ? new Cluster([url, ...(cluster === true ? [] : cluster)], settings)
    : new SingleServer(url, settings);
  const connection = new Connection(servers);
  return {
    transport: new RedisTransport(connection, servers, prefix, onError),
    store: new RedisStore(connection, prefix, storeBytes, onError),
    cacheStore: new RedisCacheStore(connection, prefix),
    rateLimitStore: new RedisRateLimitStore(connection, prefix),
    close: () => servers.close(),
  };
}

function isNodeUrl(url: unknown): boolean {
  return (
    typeof url === 'string' && /^rediss?:\/\//.test(url) && URL.canParse(url) && new URL(url).host !== ''
  );
}

function logToStderr(error: unknown): void {
  console.error('%s', `graphfold: ${messageOf(error)}`);
}
