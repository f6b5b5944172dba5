import type { Value } from '../values/parse.js';
import type { Column, Table } from './catalog.js';
import type { Statement } from './statement.js';

/** A value as the database gives or takes it. */
export type Cell = string | number | bigint | boolean;
export type Cells = Readonly<Record<string, unknown>>;
export type RunQuery = (text: string, parameters?: readonly unknown[]) => Promise<readonly Cells[]>;

export type Violation = 'unique' | 'foreign key' | 'not null' | 'check' | 'value' | 'denied' | 'conflict';

/** A list of keys as a table. */
export interface KeyTable {
  readonly source: string;
  /** Counts from 0. */
  readonly index: string;
  /** Sorts as `index` does, and the planner knows that the keys come in this order. */
  readonly order: string;
  readonly columns: readonly string[];
}

/** Rows of `source` that pass `where`, and whose `inner` columns equal the `outer` ones of the row at hand. */
export interface SemiJoin {
  readonly outer: readonly string[];
  readonly inner: readonly string[];
  readonly source: string;
  readonly where: string;
  readonly isToMany: boolean;
  /** No index finds them by `inner`. Then `where` may not refer to the row at hand. */
  readonly lacksIndex?: boolean;
}

/** All that differs between the two databases. An `expression` is SQL, never a client's text. */
export interface Dialect {
  readonly name: 'postgres' | 'sqlite';
  readCatalog(run: RunQuery): Promise<Table[]>;
  /** Selects an `id` that tells this database from all others, or that is empty if it cannot. */
  readonly identityQuery: string;
  readonly placeholder: (number: number) => string;
  /** The statement as the driver takes it. */
  finish(text: string, parameters: unknown[]): readonly [text: string, parameters: unknown[]];

  /** What to select so that no driver rounds or shifts the value. */
  read(column: Column, expression: string): string;
  /** What filters and orders use in place of the column. */
  comparable(column: Column, expression: string): string;
  /** The value as `comparable` would give it. */
  operandOf(column: Column, value: Value): Cell;
  /** The value as the column would hold it. Throws a `BadValue` if it cannot. */
  storedOf(column: Column, value: Value): Cell;
  bind(column: Column, cell: Cell, statement: Statement): string;
  bindForWriting(column: Column, value: Value, statement: Statement): string;

  isIn(column: Column, expression: string, cells: readonly Cell[], statement: Statement): string;
  hasText(expression: string, text: string, isPrefix: boolean, statement: Statement): string;
  keyTable(columns: readonly Column[], keys: readonly (readonly Cell[])[], statement: Statement): KeyTable;
  semiJoin(join: SemiJoin): string;

  violationIn(error: unknown): Violation | undefined;
}

export function exists({ outer, inner, source, where }: SemiJoin): string {
  const links = inner.map((column, index) => `${column} = ${outer[index]}`);
  return `exists (select 1 from ${source} where ${links.join(' and ')} and ${where})`;
}
