import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { Kysely } from 'kysely';
import { importPeer, schemaError } from '../../../plugin.js';
import type { Table } from './catalog.js';
import type { Cells, Dialect } from './dialect.js';
import { postgres } from './postgres/dialect.js';
import { openPool } from './postgres/pool.js';
import { borrowing, onOwnKysely, type Send, type Sessions } from './sessions.js';
import { sqlite } from './sqlite/dialect.js';
import { openFile } from './sqlite/file.js';
import { READ_MARK, Statement } from './statement.js';

/** Kysely with tables that are not known to TypeScript. */
// oxlint-disable-next-line typescript/no-explicit-any -- the only argument that every Kysely<Tables> fits
export type AnyKysely = Kysely<any>;

/** Runs the text that `write` gives, with the parameters that it added. */
export type Run = (write: (statement: Statement) => string) => Promise<readonly Cells[]>;

export interface Source {
  readonly connections?: number | undefined;
  readonly timeoutMs?: number | undefined;
  readonly prepare?: boolean | undefined;
  readonly url?: string | undefined;
  readonly db?: AnyKysely | undefined;
}

export function isPostgresUrl(url: string): boolean {
  return /^postgres(ql)?:\/\//.test(url);
}

/** Connects at the first statement. */
export async function openDatabase({ url, db, ...settings }: Source): Promise<Database> {
  const kysely = await importPeer('sql()', 'kysely', () => import('kysely'));
  if (db) {
    const sample = kysely.sql`${kysely.sql.id('a')}${0}`.compile(db.withoutPlugins()).sql;
    if (sample !== '"a"$1' && sample !== '"a"?')
      throw schemaError('"db" is a Kysely for another database than PostgreSQL or SQLite.');
    return new Database(sample === '"a"?' ? sqlite : postgres, onOwnKysely(db, kysely, sample === '"a"?'));
  }
  const { connections = 10, timeoutMs = 30_000, prepare = true } = settings;
  // Kysely's dialects write the queries of `context.db`. Their own drivers are never made.
  return isPostgresUrl(url!)
    ? new Database(
        postgres,
        borrowing(
          await openPool(url!, { connections, timeoutMs, prepare }),
          new kysely.PostgresDialect({} as never),
          kysely,
        ),
      )
    : new Database(
        sqlite,
        borrowing(await openFile(url!, timeoutMs), new kysely.SqliteDialect({} as never), kysely),
      );
}

export class Database {
  readonly dialect: Dialect;
  readonly #sessions: Sessions;
  #identity: Promise<string> | undefined;

  constructor(dialect: Dialect, sessions: Sessions) {
    this.dialect = dialect;
    this.#sessions = sessions;
  }

  /** `context.db` for one request. Its signal is read only when a query runs. */
  kyselyFor(request: { readonly signal?: unknown }): AnyKysely {
    return this.#sessions.kyselyFor(request);
  }

  readCatalog(): Promise<Table[]> {
    return this.dialect.readCatalog((text, parameters = []) => this.#sessions.read(text, [...parameters]));
  }

  /** The same text for every process that reads this database as this user. Random if that cannot be told. */
  identify(): Promise<string> {
    return (this.#identity ??= this.#sessions.read(this.dialect.identityQuery, []).then(
      ([row]) => (row?.id ? JSON.stringify([row.id, this.dialect === sqlite && hostname()]) : randomUUID()),
      () => randomUUID(),
    ));
  }

  /** The signal cancels the statement, or its wait for a connection. */
  read(write: Parameters<Run>[0], signal?: AbortSignal): Promise<readonly Cells[]> {
    return this.#run((text, parameters) => this.#sessions.read(text, parameters, signal), write, READ_MARK);
  }

  /** Rolls back if `work` throws or the signal is aborted. On SQLite, any other statement waits until it is over. */
  transaction<T>(work: (run: Run) => Promise<T>, signal: AbortSignal): Promise<T> {
    return this.#sessions.transaction((send) => work((write) => this.#run(send, write, '')), signal);
  }

  close(): Promise<void> {
    return this.#sessions.close();
  }

  async #run(send: Send, write: Parameters<Run>[0], mark: string): Promise<readonly Cells[]> {
    const statement = new Statement(this.dialect.placeholder);
    return await send(...this.dialect.finish(mark + statement.whole(write(statement)), statement.parameters));
  }
}
