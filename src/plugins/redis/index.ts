import type { PersistedStore, PubSubTransport } from '../../index.js';
import { checkPluginOptions, isSchemaOnly, messageOf, schemaError, shapes } from '../../plugin.js';
import { Connection } from './connection.js';
import { ignore } from './errors.js';
import { SingleServer } from './servers.js';
import { RedisStore } from './store.js';
import { RedisTransport } from './transport.js';

export interface RedisOptions {
  /** Starts every key and channel. Default `graphfold`. */
  readonly prefix?: string;
  /** How much query text the store keeps. Default 64 MiB. */
  readonly storeBytes?: number;
  /** Told once of each lost connection, and of each message that cannot be read. The default writes to stderr. */
  readonly onError?: (error: unknown) => void;
  /** More options for ioredis, such as `tls` or `sentinels`. */
  readonly connection?: object;
}

export interface RedisBackend {
  /** For `createPubSub({ transport })`. */
  readonly transport: PubSubTransport;
  /** For `persisted: { automatic: { store } }`. */
  readonly store: PersistedStore;
  close(): void;
}

const UNCONNECTED: RedisBackend = {
  transport: {
    publish: () => Promise.reject(new Error('This command does not connect to Redis.')),
    listen: () => ignore,
  },
  store: { get: () => undefined, set: ignore },
  close: ignore,
};

/** Shares events and automatic persisted queries between replicas. It connects in the background. */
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
  });
  const { prefix = 'graphfold', storeBytes = 64 * 1024 * 1024, onError = logToStderr, connection } = options;
  const servers = new SingleServer(url, { connection, onError });
  const commands = new Connection(servers);
  return {
    transport: new RedisTransport(commands, servers, prefix, onError),
    store: new RedisStore(commands, prefix, storeBytes),
    close: () => servers.close(),
  };
}

function logToStderr(error: unknown): void {
  console.error('%s', `graphfold: ${messageOf(error)}`);
}
