import { SchemaError } from '../../../index.js';
import { messageOf, schemaError } from '../../../plugin.js';
import type { Table } from './catalog.js';
import { openDatabase, type AnyKysely, type Database, type Source } from './database.js';

/** One database for all the endpoints that a plugin serves. The last to close closes it. */
export class SharedDatabase {
  kysely: AnyKysely | undefined;
  readonly #source: Source;
  #opened: Promise<Database> | undefined;
  #users = 0;

  constructor(source: Source) {
    this.#source = source;
  }

  /** Throws a `SchemaError`, and then needs no `close`. */
  async open(): Promise<{ readonly database: Database; readonly tables: Table[] }> {
    this.#users++;
    try {
      const database = await (this.#opened ??= openDatabase(this.#source));
      this.kysely = database.kysely;
      return { database, tables: await database.readCatalog() };
    } catch (error) {
      await this.close().catch(() => {});
      if (error instanceof SchemaError) throw error;
      // A host with several addresses fails with an error for each, and no message of its own.
      const cause: unknown = error instanceof AggregateError ? error.errors[0] : error;
      throw schemaError(
        `The database could not be read: ${messageOf(cause)}`,
        'Check its URL, and that it is running.',
      );
    }
  }

  async close(): Promise<void> {
    if (--this.#users > 0) return;
    const opened = this.#opened;
    this.#opened = undefined;
    await (await opened)?.close();
  }
}
