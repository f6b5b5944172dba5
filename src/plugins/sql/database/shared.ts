import { SchemaError } from '../../../index.js';
import { messageOf, schemaError } from '../../../plugin.js';
import type { Table } from './catalog.js';
import { openDatabase, type Database, type Source } from './database.js';

/** One database for all the endpoints that a plugin serves. The last to close closes it. */
export class SharedDatabase {
  /** Set once it is open. */
  database: Database | undefined;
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
      this.database = database;
      return { database, tables: await database.readCatalog() };
    } catch (error) {
      await this.close().catch(() => {});
      if (error instanceof SchemaError) throw error;
      // A host with several addresses fails with an error for each, and no message of its own.
      const cause: unknown = error instanceof AggregateError ? error.errors[0] : error;
      throw schemaError(`The database could not be read: ${messageOf(cause)}`, adviceFor(cause));
    }
  }

  async close(): Promise<void> {
    if (--this.#users > 0) return;
    const opened = this.#opened;
    this.#opened = undefined;
    await (await opened)?.close();
  }
}

function adviceFor(cause: unknown): string {
  const code = String((cause as { code?: unknown } | undefined)?.code);
  if (/CERT|^UNABLE_TO_/.test(code))
    return "Its certificate is not trusted. Add sslrootcert=<your provider's CA file> to the URL, or sslmode=no-verify to encrypt without checking.";
  if (code === '28000')
    return 'If the server demands TLS, add sslmode=verify-full to the URL. Otherwise check its user, and pg_hba.conf.';
  if (code === '28P01')
    return 'Check the user and password in its URL, where characters such as @ and / must be percent-encoded.';
  return code === '3D000'
    ? 'Create that database, or correct its name in the URL.'
    : 'Check its URL, and that it is running.';
}
