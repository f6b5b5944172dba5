// What a database says of its tables, in the same words for both.

/** `other` is a PostgreSQL type that is passed as its text, and `any` a SQLite column with no telling type. */
export type ColumnKind =
  | 'text'
  | 'integer'
  | 'float'
  | 'decimal'
  | 'boolean'
  | 'date'
  | 'time'
  | 'timestamp'
  | 'json'
  | 'uuid'
  | 'enum'
  | 'bytes'
  | 'other'
  | 'any';

/** A field's view of a column is a copy with the same `position`, and maybe a more telling `kind`. */
export interface Column {
  readonly name: string;
  readonly position: number;
  /** Of each item, if it is a list. */
  readonly kind: ColumnKind;
  readonly isList: boolean;
  /** The type as the database names it. */
  readonly declared: string;
  /** True throughout a view, of which neither database knows better. */
  readonly isNullable: boolean;
  readonly hasDefault: boolean;
  /** Only the database may write it. */
  readonly isGenerated: boolean;
  /** An integer that is declared with more than 32 bits. */
  readonly isWide?: boolean;
  /** A decimal's declared number of places. */
  readonly scale?: number | undefined;
  /** All that the column may hold, if that is declared. */
  readonly labels?: readonly string[] | undefined;
  /** For a field of an enum type: its internal values, by what the column holds for each. */
  readonly enumValues?: ReadonlyMap<string, unknown>;
  /** PostgreSQL: its comment. */
  readonly comment?: string | undefined;
  /** What resolvers get for a number, if the field's type says so. */
  readonly numbersAs?: 'string' | 'number' | undefined;
  /** PostgreSQL: the type of an operand. */
  readonly operandType?: string;
  /** PostgreSQL: the column must be cast to that too. */
  readonly needsCast?: boolean;
  /** PostgreSQL: a timestamp with no time zone. */
  readonly isZoneless?: boolean;
  /** SQLite: it compares as text, whatever it holds. */
  readonly hasTextAffinity?: boolean;
}

export interface ForeignKey {
  readonly columns: readonly Column[];
  readonly target: Table;
  readonly references: readonly Column[];
  /** PostgreSQL: it is NOT VALID, or row security may hide what it points at. */
  readonly mayDangle?: boolean;
}

export interface Table {
  readonly name: string;
  /** Undefined in SQLite. */
  readonly schema: string | undefined;
  /** Whether its name alone finds it. */
  readonly isOnPath: boolean;
  readonly isView: boolean;
  /** PostgreSQL: its comment. */
  readonly comment?: string | undefined;
  readonly columns: readonly Column[];
  readonly primaryKey: readonly Column[] | undefined;
  /** The primary key first. Partial indexes and those on expressions are left out. */
  readonly uniqueKeys: readonly (readonly Column[])[];
  /** The columns that lead an index. */
  readonly indexed: readonly Column[];
  readonly foreignKeys: ForeignKey[];
}

export function looseName(name: string): string {
  return name.replace(/[^\p{L}\p{N}]/gu, '').toLowerCase();
}

/** The one with exactly this name, or else all that have it but for letter case and punctuation. */
export function allNamed<T extends { readonly name: string }>(name: string, among: readonly T[]): T[] {
  const exact = among.filter((candidate) => candidate.name === name);
  const loose = looseName(name);
  return exact.length > 0 ? exact : among.filter((candidate) => looseName(candidate.name) === loose);
}

/** Without a schema: on the search path, or as `schema.table`. */
export function tablesNamed(name: string, schema: string | undefined, tables: readonly Table[]): Table[] {
  const qualified = tables.filter(
    (table) => table.schema !== undefined && `${table.schema}.${table.name}` === name,
  );
  return qualified.length > 0 ? qualified : allNamed(name, tablesIn(schema, tables));
}

export function tablesIn(schema: string | undefined, tables: readonly Table[]): Table[] {
  return tables.filter((table) => (schema === undefined ? table.isOnPath : table.schema === schema));
}

/** What tells its rows apart, unless the schema declares something else. */
export function usualKeyOf({
  primaryKey,
  uniqueKeys,
}: Pick<Table, 'primaryKey' | 'uniqueKeys'>): readonly Column[] | undefined {
  return primaryKey ?? uniqueKeys.find((columns) => columns.every(({ isNullable }) => !isNullable));
}

export function hasColumn(columns: readonly Column[], { position }: Column): boolean {
  return columns.some((column) => column.position === position);
}

export function areSameColumns(a: readonly Column[], b: readonly Column[]): boolean {
  return a.length === b.length && a.every((column) => hasColumn(b, column));
}

export function namesOf(named: readonly { readonly name: string }[]): string[] {
  return named.map(({ name }) => name);
}
