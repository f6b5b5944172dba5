import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { QueryResult } from 'kysely';
import type Libsql from 'libsql';
import { importPeer, isRecord, schemaError } from '../../../../plugin.js';
import type { Connection, Lender } from '../loan.js';
import { READ_MARK } from '../statement.js';
import { checked, withNumbers } from './cells.js';
import { Turns } from './turns.js';

const MOST_PREPARED = 200;
/** How long to wait for another process's lock. */
const BUSY_MS = 2000;
const RETRY_MS = 10;

const COMMENTS = String.raw`^(\s|--.*\n|/\*[^]*?\*/)*`;
const WRITE = new RegExp(
  `${COMMENTS}(insert|update|delete|replace|create|drop|alter|with\\b[^]*\\b(insert|update|delete))\\b`,
  'i',
);
const CONTROL = new RegExp(`${COMMENTS}(begin|commit|end|rollback)\\b`, 'i');

/** `waitMs` is how long a statement may wait for its turn, or 0 for no limit. */
export async function openFile(url: string, waitMs: number): Promise<Lender> {
  const { default: Database } = await importPeer('sql() with SQLite', 'libsql', () => import('libsql'));
  const { path, isReadOnly } = readUrl(url);
  // Opening it would leave an empty file where the name was misspelt.
  if (!existsSync(path))
    throw schemaError(`There is no SQLite database at ${path}.`, 'Create it and its tables first.');
  return new SqliteFile(() => {
    const database = new Database(path);
    database.exec(
      `pragma busy_timeout = ${BUSY_MS}; pragma foreign_keys = on; pragma query_only = ${isReadOnly}`,
    );
    return database;
  }, new Turns(waitMs));
}

function readUrl(url: string): { readonly path: string; readonly isReadOnly: boolean } {
  const [, place = '', query] = /^([^?]*)\??(.*)$/s.exec(url)!;
  const parameters = new URLSearchParams(query);
  for (const [name, value] of parameters) {
    if (name === 'mode' && !/^(ro|rwc?)$/.test(value))
      throw schemaError(`The database's URL has mode=${value}.`, 'Give mode=ro, or leave it out.');
    if (name !== 'mode')
      console.warn('%s', `graphfold: "${name}" in the database's URL has no effect. Only "mode" has.`);
  }
  const path = place.startsWith('file://') ? fileURLToPath(place) : resolve(place.slice('file:'.length));
  return { path, isReadOnly: parameters.get('mode') === 'ro' };
}

/**
 * The one connection to a file. In libsql, a prepared statement that fails for another process's lock stays open, and
 * no later write is committed. So the write lock is always taken first, by `exec`, whose failure is harmless.
 */
class SqliteFile implements Lender, Connection {
  readonly #open: () => Libsql.Database;
  readonly #turns: Turns;
  readonly #statements = new Map<string, Libsql.Statement>();
  #database: Libsql.Database;
  #isInTransaction = false;
  #isSpoilt = false;
  /** Changes with each loan, so that work which was waiting can tell that its own has ended. */
  #loan = 0;

  constructor(open: () => Libsql.Database, turns: Turns) {
    this.#open = open;
    this.#turns = turns;
    this.#database = open();
  }

  async lend(): Promise<Connection> {
    await this.#turns.take();
    return this;
  }

  async close(): Promise<void> {
    if (this.#database.open) this.#database.close();
  }

  async query(text: string, parameters: readonly unknown[]): Promise<QueryResult<unknown>> {
    this.#checkTransaction();
    if (text.startsWith(READ_MARK)) return this.#run(text, parameters);
    if (CONTROL.test(text))
      return (
        this.#database.exec(
          text.replace(/\bbegin(\s+deferred)?(?=(\s+transaction)?\s*;?\s*$)/i, 'begin immediate'),
        ),
        { rows: [] }
      );
    if (!WRITE.test(text) || this.#database.inTransaction) return this.#run(text, parameters);
    await this.#lock();
    try {
      const result = this.#run(text, parameters);
      this.#database.exec('commit');
      return result;
    } finally {
      this.#undo();
    }
  }

  async begin(): Promise<void> {
    await this.#lock();
    this.#isInTransaction = true;
  }

  async commit(): Promise<void> {
    this.#checkTransaction();
    this.#database.exec('commit');
    this.#isInTransaction = false;
  }

  async rollback(): Promise<void> {
    this.#undo();
  }

  abandon(): void {
    try {
      this.#undo();
    } catch {
      this.#isSpoilt = true;
    }
    this.release();
  }

  release(): void {
    this.#loan++;
    try {
      if (this.#isSpoilt && this.#database.open) this.#reopen();
    } finally {
      this.#turns.pass();
    }
  }

  /** Waits for another process without holding up this one's event loop. */
  async #lock(): Promise<void> {
    const [loan, deadline] = [this.#loan, performance.now() + BUSY_MS];
    for (;;) {
      try {
        return void this.#database.exec('pragma busy_timeout = 0; begin immediate');
      } catch (error) {
        if (!isBusy(error) || performance.now() > deadline) throw error;
      } finally {
        this.#database.exec(`pragma busy_timeout = ${BUSY_MS}`);
      }
      await sleep(RETRY_MS);
      if (loan !== this.#loan) throw new Error('The connection has been given back.');
    }
  }

  #run(text: string, parameters: readonly unknown[]): QueryResult<unknown> {
    try {
      const [statement, values] = [this.#prepare(text), parameters.map(checked)];
      if (text.startsWith(READ_MARK) || statement.columns().length > 0)
        return { rows: statement.all(values).map(withNumbers) };
      const { changes, lastInsertRowid } = statement.run(values);
      return { rows: [], insertId: BigInt(lastInsertRowid), numAffectedRows: BigInt(changes) };
    } catch (error) {
      this.#isSpoilt ||= isBusy(error);
      throw error;
    }
  }

  #prepare(text: string): Libsql.Statement {
    let statement = this.#statements.get(text);
    if (statement) return statement;
    statement = this.#database.prepare(text).safeIntegers(true);
    if (this.#statements.size >= MOST_PREPARED) this.#statements.clear();
    if (text.startsWith(READ_MARK)) this.#statements.set(text, statement);
    return statement;
  }

  /** SQLite rolls back by itself at some errors. A resolver that has caught one must not go on writing outside it. */
  #checkTransaction(): void {
    if (this.#isInTransaction && !this.#database.inTransaction)
      throw new Error('An earlier error has rolled this transaction back.');
  }

  #undo(): void {
    this.#isInTransaction = false;
    if (this.#database.open && this.#database.inTransaction) this.#database.exec('rollback');
  }

  #reopen(): void {
    const spoilt = this.#database;
    this.#database = this.#open();
    this.#statements.clear();
    this.#isSpoilt = this.#isInTransaction = false;
    spoilt.close();
  }
}

function isBusy(error: unknown): boolean {
  return isRecord(error) && String(error.code).startsWith('SQLITE_BUSY');
}
