import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import type { CompiledQuery, Kysely } from 'kysely';
import { importPeer, schemaError } from '../../../plugin.js';
import type { Table } from './catalog.js';
import type { Cells, Dialect } from './dialect.js';
import { postgres } from './postgres/dialect.js';
import { openPool } from './postgres/pool.js';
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

type Send = (text: string, parameters: unknown[]) => Promise<readonly Cells[]>;
type Raw = (text: string, parameters: unknown[]) => CompiledQuery;

/** SQLite runs on the event loop, so its statements leave a gap after this long. */
const SLICE_MS = 20;

export function isPostgresUrl(url: string): boolean {
  return /^postgres(ql)?:\/\//.test(url);
}

/** Connects at the first statement. */
export async function openDatabase({ url, db, ...settings }: Source): Promise<Database> {
  const { CompiledQuery, Kysely, PostgresDialect, SqliteDialect, sql } = await importPeer(
    'sql()',
    'kysely',
    () => import('kysely'),
  );
  const raw: Raw = (text, parameters) => CompiledQuery.raw(text, parameters);
  if (db) {
    const sample = sql`${sql.id('a')}${0}`.compile(db.withoutPlugins()).sql;
    if (sample !== '"a"$1' && sample !== '"a"?')
      throw schemaError('"db" is a Kysely for another database than PostgreSQL or SQLite.');
    return new Database(db, sample === '"a"?' ? sqlite : postgres, raw, false);
  }
  if (!isPostgresUrl(url!)) {
    const dialect = new SqliteDialect({ database: await openFile(url!) });
    return new Database(new Kysely({ dialect }), sqlite, raw, true);
  }
  const { connections = 10, timeoutMs = 30_000, prepare = true } = settings;
  const pool = await openPool(url!, { connections, timeoutMs, prepare });
  return new Database(new Kysely({ dialect: new PostgresDialect({ pool }) }), postgres, raw, true, pool.read);
}

export class Database {
  readonly kysely: AnyKysely;
  readonly dialect: Dialect;
  /** A plugin such as CamelCasePlugin would rename what is selected. */
  readonly #plain: AnyKysely;
  readonly #raw: Raw;
  readonly #isOwn: boolean;
  readonly #sendRead: Send;
  #turn: Promise<unknown> = Promise.resolve();
  #busyMs = 0;
  #identity: Promise<string> | undefined;

  /** `sendRead` is a shorter way to the same connections. */
  constructor(kysely: AnyKysely, dialect: Dialect, raw: Raw, isOwn: boolean, sendRead?: Send) {
    this.kysely = kysely;
    this.dialect = dialect;
    this.#plain = kysely.withoutPlugins();
    this.#raw = raw;
    this.#isOwn = isOwn;
    this.#sendRead = sendRead ?? this.#senderOn(this.#plain);
  }

  readCatalog(): Promise<Table[]> {
    const send = this.#senderOn(this.#plain);
    return this.dialect.readCatalog((text, parameters = []) => send(text, [...parameters]));
  }

  /** The same text for every process that reads this database as this user. Random if that cannot be told. */
  identify(): Promise<string> {
    const send = this.#senderOn(this.#plain);
    return (this.#identity ??= send(this.dialect.identityQuery, []).then(
      ([row]) => (row?.id ? JSON.stringify([row.id, this.dialect === sqlite && hostname()]) : randomUUID()),
      () => randomUUID(),
    ));
  }

  readonly read: Run = (write) =>
    this.dialect === postgres
      ? this.#run(this.#sendRead, write, READ_MARK)
      : this.#inTurn(() => this.#run(this.#sendRead, write, READ_MARK));

  /** Rolls back if `work` throws. On SQLite, any other statement waits until it is over. */
  transaction<T>(work: (run: Run) => Promise<T>): Promise<T> {
    return this.#plain
      .transaction()
      .execute((inside) => work((write) => this.#run(this.#senderOn(inside), write, '')));
  }

  /** The user's own instance stays open. */
  async close(): Promise<void> {
    if (this.#isOwn) await this.kysely.destroy();
  }

  async #run(send: Send, write: Parameters<Run>[0], mark: string): Promise<readonly Cells[]> {
    const statement = new Statement(this.dialect.placeholder);
    return await send(...this.dialect.finish(mark + statement.whole(write(statement)), statement.parameters));
  }

  #senderOn(kysely: AnyKysely): Send {
    return async (text, parameters) =>
      (await kysely.executeQuery(this.#raw(text, parameters))).rows as Cells[];
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(async () => {
      if (this.#busyMs > SLICE_MS) this.#busyMs = await setImmediate(0);
      const start = performance.now();
      try {
        return await work();
      } finally {
        this.#busyMs += performance.now() - start;
      }
    });
    this.#turn = result.then(
      () => {},
      () => {},
    );
    return result;
  }
}
