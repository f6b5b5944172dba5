// What only the rows can tell.
import { schemaError } from '../../../plugin.js';
import { namesOf, type Column, type ColumnKind, type ForeignKey, type Table } from '../database/catalog.js';
import type { Database } from '../database/database.js';
import { nameOfTable, quote } from '../database/statement.js';
import { foreignKeysOf, isUnique } from './keys.js';
import type { Chosen } from './subject.js';
import { quoted, quotedList } from './words.js';

/** Of each table, so that a large file is pulled as quickly as a small one. */
const MOST_ROWS = 100_000;

/** When text is not what a column of this kind should hold. */
const MISFITS: Partial<Record<ColumnKind, (value: string) => string>> = {
  ...Object.fromEntries(['integer', 'float', 'decimal', 'boolean'].map((kind) => [kind, () => '1 = 1'])),
  ...Object.fromEntries(
    ['date', 'time', 'timestamp'].map((kind) => [kind, (value: string) => `julianday(${value}) is null`]),
  ),
};

/** SQLite holds its rows neither to their declared types nor, unless asked, to their foreign keys. */
export class Samples {
  readonly scalars = new Map<Column, string>();
  /** They hold text that is not of their type. */
  readonly misfits = new Set<Column>();
  /** Some of their rows point at nothing. */
  readonly dangling = new Set<ForeignKey>();
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  /** Throws a `SchemaError` if a key that was declared is none. */
  async take({ table, key }: Chosen): Promise<void> {
    if (!isUnique(key, table) || key.some(({ isNullable }) => isNullable)) await this.#checkKey(table, key);
    if (this.#database.dialect.name !== 'sqlite') return;
    for (const column of table.columns) await this.#readValues(column, table);
    for (const foreignKey of foreignKeysOf(table)) {
      const { columns, target, references } = foreignKey;
      if (columns.some(({ isNullable }) => isNullable)) continue;
      const links = columns.map(
        ({ name }, index) => `f.${quote(references[index]!.name)} = t.${quote(name)}`,
      );
      if (
        await this.#has(
          table,
          `not exists (select 1 from ${nameOfTable(target)} f where ${links.join(' and ')})`,
        )
      )
        this.dangling.add(foreignKey);
    }
  }

  async #readValues(column: Column, table: Table): Promise<void> {
    const { kind } = column;
    const value = `t.${quote(column.name)}`;
    const holds = (types: string, condition = '1 = 1'): Promise<boolean> =>
      this.#has(table, `typeof(${value}) in (${types}) and ${condition}`);
    const misfit = MISFITS[kind]?.(value);
    if (misfit && (await holds("'text'", misfit))) this.misfits.add(column);

    // With no declared type, the number 1 does not equal the text of an ID or a String.
    const isNumber = kind === 'any' && !(await holds("'text', 'blob'")) && (await holds("'integer', 'real'"));
    if (kind !== 'integer' && !isNumber) return;
    if (await holds("'real'")) this.scalars.set(column, 'Float');
    else if (await holds("'integer'", `${value} not between -2147483648 and 2147483647`))
      this.scalars.set(column, 'BigInt');
    else if (isNumber) this.scalars.set(column, 'Int');
  }

  async #checkKey(table: Table, key: readonly Column[]): Promise<void> {
    const values = key.map((column) => this.#database.dialect.comparable(column, `t.${quote(column.name)}`));
    const nulls = values.map((value) => ` or count(${value}) = 0`).join('');
    if (await this.#has(table, '1 = 1', `group by ${values.join(', ')} having count(*) > 1${nulls}`))
      throw schemaError(
        `${quotedList(namesOf(key))} is no key of ${quoted(table.name)}: it repeats or is NULL, so pages would lose rows.`,
        'Give --key other columns, or more of them.',
      );
  }

  async #has(table: Table, condition: string, grouping = ''): Promise<boolean> {
    const rows = `(select * from ${nameOfTable(table)} limit ${MOST_ROWS}) t`;
    return (
      (await this.#database.read(() => `select 1 from ${rows} where ${condition} ${grouping} limit 1`))
        .length > 0
    );
  }
}
