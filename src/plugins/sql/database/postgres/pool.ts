import type { PoolClient } from 'pg';
import { importPeer } from '../../../../plugin.js';
import { noConnection } from '../../errors.js';
import type { Lender } from '../loan.js';
import { quote } from '../statement.js';
import { PostgresConnection } from './connection.js';
import { LIFETIME_SECONDS, StatementNames } from './prepared.js';

export interface PoolSettings {
  readonly connections: number;
  /** 0 for none. */
  readonly timeoutMs: number;
  readonly prepare: boolean;
}

const CONNECT_MS = 10_000;
/** date, timestamp and timestamptz, which pg would shift or round. */
const KEPT_AS_TEXT = new Set([1082, 1114, 1184]);
/** Their arrays, and numeric's. */
const KEPT_AS_TEXTS = new Set([1182, 1115, 1185, 1231]);
const TEXT = 25;
const TEXTS = 1009;
/** The parameters of a URL that pg obeys, and `schema`, which Prisma's URLs have. */
const OBEYED =
  /^(schema|host|port|user|password|options|ssl\w*|uselibpqcompat|(fallback_)?application_name|client_encoding|(statement|lock|query|idle_in_transaction_session)_timeout)$/;

/**
 * Not as start-up parameters, which poolers refuse. A time without a zone is read as UTC, so the server must write
 * it so too, unless the URL names a zone. A float needs all its digits to be found again by a cursor.
 */
const SET_UP = `
  select set_config(name, wanted, false) from pg_settings
  join (values ('TimeZone', 'UTC'), ('extra_float_digits', '3'), ('statement_timeout', $1), ('search_path', $2)) as own (name, wanted) using (name)
  where wanted is not null and case name
    when 'TimeZone' then source <> 'client'
    when 'statement_timeout' then setting = '0' or setting::bigint > $1::bigint
    else true
  end`;

export async function openPool(url: string, settings: PoolSettings): Promise<Lender> {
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
  const setUpValues = [settings.timeoutMs > 0 ? String(settings.timeoutMs) : null, searchPathIn(url)];
  const connections = new WeakMap<PoolClient, PostgresConnection>();
  let ending: Promise<void> | undefined;
  return {
    async lend() {
      const isQueued = pool.idleCount <= pool.waitingCount && pool.totalCount >= settings.connections;
      const client = await pool.connect().catch((error: unknown) => {
        // pg's error for a wait in its queue has no code, while every error of a socket or a server has.
        throw isQueued && !pool.ending && (error as { code?: unknown }).code === undefined
          ? noConnection()
          : error;
      });
      let connection = connections.get(client);
      if (connection) return connection;
      connections.set(client, (connection = new PostgresConnection(client, names, Query)));
      try {
        await connection.query(SET_UP, setUpValues);
      } catch (error) {
        connection.abandon();
        throw error;
      }
      return connection;
    },
    close: () => (ending ??= pool.end()),
  };
}

/** Null if the URL names no schema. It also warns of each parameter that has no effect. */
function searchPathIn(url: string): string | null {
  const parameters = new URLSearchParams(/\?(.*)$/.exec(url)?.[1]);
  for (const name of parameters.keys())
    if (!OBEYED.test(name)) console.warn('%s', `graphfold: "${name}" in the database's URL has no effect.`);
  const schema = parameters.get('schema');
  // Prisma writes schema=public by default, and the usual path has that already.
  return schema && schema !== 'public' ? quote(schema) : null;
}
