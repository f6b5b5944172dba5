import {
  checkPluginOptions,
  isRecord,
  isSchemaOnly,
  schemaError,
  shapes,
  type MaybePromise,
} from '../../plugin.js';
import { isPostgresUrl, type AnyKysely } from './database/database.js';

/** As a client's `where`, but on any field, column or relation. */
export type RowFilter = Readonly<Record<string, unknown>>;

/** Which rows a request may see and write. Declared as a method, so that users may annotate the context. */
export type RowRule<Context = unknown> = {
  rows(input: { readonly context: Context }): MaybePromise<RowFilter | boolean>;
}['rows'];

export interface SqlOptions<Context = unknown> {
  /** `file:shop.db` for SQLite, or `postgres://...`. */
  readonly url?: string | undefined;
  /** A Kysely instance of your own, in place of `url`. It is yours to destroy. */
  readonly db?: AnyKysely | undefined;
  /** What `@table(rows: "name")` asks. */
  readonly rows?: Readonly<Record<string, RowRule<Context>>>;
  /** Encrypts the cursors that would show a private key. At least 16 characters, and the same on every replica. */
  readonly cursorSecret?: string | undefined;
  /** Rows that one operation may read. Default 100,000. */
  readonly maxRows?: number;
  /** Statements that one operation may cause. Default 500. */
  readonly maxStatements?: number;
  /** PostgreSQL by `url`: the size of the pool. Default 10. */
  readonly connections?: number;
  /** With `url`: how long a statement may run on PostgreSQL, or wait for its turn on SQLite. Default 30,000, and `false` for no limit. */
  readonly timeoutMs?: number | false;
  /** PostgreSQL by `url`: whether statements that repeat stay prepared. Default `true`. */
  readonly prepare?: boolean;
}

export function isDatabaseUrl(url: unknown): boolean {
  return typeof url === 'string' && (isPostgresUrl(url) || /^file:./.test(url));
}

export function checkOptions(options: SqlOptions): void {
  checkPluginOptions('sql', options, {
    url: shapes.string,
    db: shapes.that(
      'a Kysely instance',
      (value) => isRecord(value) && typeof value.withoutPlugins === 'function',
    ),
    rows: shapes.that(
      'an object of functions',
      (value) => isRecord(value) && Object.values(value).every((rule) => typeof rule === 'function'),
    ),
    cursorSecret: shapes.string,
    maxRows: shapes.count,
    maxStatements: shapes.count,
    connections: shapes.count,
    timeoutMs: shapes.either(
      shapes.count,
      shapes.that('false', (value) => value === false),
    ),
    prepare: shapes.boolean,
  });
  if (isSchemaOnly()) return;
  const { url, db, cursorSecret } = options;
  if ((url === undefined) === (db === undefined))
    throw schemaError(
      'sql() needs either "url" or "db".',
      'If the URL comes from the environment, check that it is set.',
    );
  // Neither is quoted, since both may be secret.
  if (url !== undefined && !isDatabaseUrl(url))
    throw schemaError(
      'The option "sql.url" must start with file: or postgres://.',
      'For SQLite, write file:shop.db.',
    );
  if (cursorSecret !== undefined && cursorSecret.length < 16)
    throw schemaError('The option "sql.cursorSecret" must have at least 16 characters.');
  const idle = (['connections', 'timeoutMs', 'prepare'] as const).find((name) => options[name] !== undefined);
  if (db && idle)
    throw schemaError(`The option "sql.${idle}" has no effect on your own "db".`, 'Set it on its pool.');
}
