import type { PostgresPool, PostgresPoolClient } from 'kysely';
import type { PoolClient, Query, QueryResult } from 'pg';
import { importPeer } from '../../../../plugin.js';
import type { Cells } from '../dialect.js';
import { READ_MARK } from '../statement.js';
import { LIFETIME_SECONDS, StatementNames } from './prepared.js';

export interface PoolSettings {
  readonly connections: number;
  /** 0 for none. */
  readonly timeoutMs: number;
  readonly prepare: boolean;
}

export interface Pool extends PostgresPool {
  /** One statement on any connection, without Kysely's layers. */
  readonly read: (text: string, values: unknown[]) => Promise<readonly Cells[]>;
}

const CONNECT_MS = 10_000;
/** date, timestamp and timestamptz, which pg would shift or round. */
const KEPT_AS_TEXT = new Set([1082, 1114, 1184]);
/** Their arrays, and numeric's. */
const KEPT_AS_TEXTS = new Set([1182, 1115, 1185, 1231]);
const TEXT = 25;
const TEXTS = 1009;

export async function openPool(url: string, settings: PoolSettings): Promise<Pool> {
  const { Pool, Query, types } = (await importPeer('sql() with PostgreSQL', 'pg', () => import('pg')))
    .default;
  const parserOf = types.getTypeParser as (type: number, format?: string) => unknown;
  const pool = new Pool({
    connectionString: url,
    max: settings.connections,
    maxLifetimeSeconds: LIFETIME_SECONDS,
    connectionTimeoutMillis: CONNECT_MS,
    // For a server that has gone silent, and so cannot time the statement out itself.
    query_timeout: settings.timeoutMs && settings.timeoutMs + 1000,
    keepAlive: true,
    allowExitOnIdle: true,
    types: {
      getTypeParser: ((type: number, format?: string) =>
        parserOf(KEPT_AS_TEXT.has(type) ? TEXT : KEPT_AS_TEXTS.has(type) ? TEXTS : type, format)) as never,
    },
  });
  // An unheard error would end the process. The statement that it broke, if any, reports it.
  pool.on('error', () => {});

  const names = settings.prepare ? new StatementNames() : undefined;
  const connections = new WeakMap<PoolClient, Connection>();
  const connect = async (): Promise<Connection> => {
    const client = await pool.connect();
    let connection = connections.get(client);
    if (!connection) {
      connections.set(client, (connection = new Connection(client, names, Query)));
      await connection.setUp(settings.timeoutMs);
    }
    return connection;
  };
  return {
    connect: connect as () => Promise<unknown> as () => Promise<PostgresPoolClient>,
    async read(text, values) {
      const connection = await connect();
      try {
        return (await connection.query(text, values)).rows as Cells[];
      } finally {
        connection.release();
      }
    },
    end: () => pool.end(),
  };
}

class Connection {
  readonly #client: PoolClient;
  readonly #names: StatementNames | undefined;
  readonly #Query: typeof Query;
  #isBroken = false;

  constructor(client: PoolClient, names: StatementNames | undefined, query: typeof Query) {
    this.#client = client.on('error', () => (this.#isBroken = true));
    this.#names = names;
    this.#Query = query;
  }

  /** Not as a start-up parameter, which poolers refuse. */
  async setUp(timeoutMs: number): Promise<void> {
    try {
      if (timeoutMs > 0) await this.query(`set statement_timeout = ${timeoutMs}`, []);
    } catch (error) {
      this.#client.release(true);
      throw error;
    }
  }

  async query(text: string, values: unknown[]): Promise<QueryResult> {
    // Kysely would send "rollback" down a silent connection, and wait again.
    if (this.#isBroken) throw new Error('The connection to PostgreSQL was lost.');
    const name = text.startsWith(READ_MARK) ? this.#names?.nameFor(text) : undefined;
    try {
      return await (name === undefined ? this.#client.query(text, values) : this.#named(name, text, values));
    } catch (error) {
      if (name !== undefined && this.#names!.isToBlameFor(error)) return this.#client.query(text, values);
      const { severity, message } = error as { severity?: string; message?: string };
      if (severity === 'FATAL' || message === 'Query read timeout') this.#isBroken = true;
      throw error;
    }
  }

  release(): void {
    this.#client.release(this.#isBroken);
  }

  /** Given an object of settings, pg copies it by its descriptors, which costs more than writing the statement. */
  #named(name: string, text: string, values: unknown[]): Promise<QueryResult> {
    return new Promise((resolve, reject) => {
      const query = new this.#Query(text, values, (error, result) =>
        error ? reject(error) : resolve(result),
      );
      this.#client.query(Object.assign(query, { name }));
    });
  }
}
