// What a table's keys say about its relations.
import { areSameColumns, hasColumn, type Column, type ForeignKey, type Table } from '../database/catalog.js';

export interface Join {
  readonly ends: readonly [ForeignKey, ForeignKey];
  /** It holds nothing but the pairs, and so needs no type. */
  readonly isPure: boolean;
}

export function isUnique(columns: readonly Column[], table: Table): boolean {
  return table.uniqueKeys.some((key) => key.every((column) => hasColumn(columns, column)));
}

/** Each once, in the order of their columns. SQLite also accepts one that points at no key. */
export function foreignKeysOf(table: Table): ForeignKey[] {
  const isSame = (a: ForeignKey, b: ForeignKey): boolean =>
    a.target === b.target && areSameColumns(a.columns, b.columns);
  return table.foreignKeys
    .filter((key) => key === table.foreignKeys.find((other) => isSame(key, other)))
    .filter(({ columns, target, references }) => target !== table || !areSameColumns(columns, references))
    .filter(({ target, references }) => isUnique(references, target))
    .sort((a, b) => a.columns[0]!.position - b.columns[0]!.position);
}

/** Beside its two foreign keys, a join table may have a row number and times of change. */
export function joinOf(table: Table, tables: readonly Table[]): Join | undefined {
  const [a, b, third] = foreignKeysOf(table);
  if (!a || !b || third || a.target === table || b.target === table) return undefined;
  if (isUnique(a.columns, table) || isUnique(b.columns, table) || areSameColumns(a.columns, b.columns))
    return undefined;
  const pair = [...a.columns, ...b.columns];
  const others = table.columns.filter((column) => !hasColumn(pair, column));
  if (others.length > 0 && !isUnique(pair, table)) return undefined;
  const rest = others.filter(
    (column) => !column.hasDefault || !areSameColumns(table.primaryKey ?? [], [column]),
  );
  if (!rest.every(({ kind, name }) => kind === 'timestamp' && /creat|updat|modif|insert/i.test(name)))
    return undefined;
  const isPointedAt = tables.some(({ foreignKeys }) => foreignKeys.some(({ target }) => target === table));
  return { ends: [a, b], isPure: rest.length === 0 && !isPointedAt };
}
