// Whether a column can be read or written as a GraphQL type.
import {
  getNamedType,
  getNullableType,
  isEnumType,
  isListType,
  isScalarType,
  type GraphQLEnumType,
  type GraphQLType,
} from 'graphql';
import { allNamed, type Column, type ColumnKind } from '../database/catalog.js';
import type { Dialect } from '../database/dialect.js';
import { textOf, useOf } from '../schema/directives.js';
import type { HasOwnResolver } from '../schema/outline.js';
import { SCALARS } from '../values/scalars.js';

interface Fit {
  /** What SQLite's `loosely` typed columns are then taken to hold. */
  readonly kind?: ColumnKind;
  readonly exactly: readonly ColumnKind[];
  readonly loosely?: readonly ColumnKind[];
}

const TEXTS: readonly ColumnKind[] = [
  'text',
  'uuid',
  'enum',
  'other',
  'bytes',
  'decimal',
  'date',
  'time',
  'timestamp',
];

const FITS = new Map<string, Fit>(
  Object.entries({
    ID: { exactly: [...TEXTS, 'integer', 'any'] },
    String: { kind: 'text', exactly: TEXTS },
    Int: { kind: 'integer', exactly: ['integer'] },
    BigInt: { kind: 'integer', exactly: ['integer'], loosely: ['text'] },
    Float: { kind: 'float', exactly: ['float', 'decimal', 'integer'] },
    Decimal: { kind: 'decimal', exactly: ['decimal', 'integer', 'float'], loosely: ['text'] },
    Boolean: { kind: 'boolean', exactly: ['boolean'], loosely: ['integer', 'decimal'] },
    Date: { kind: 'date', exactly: ['date'], loosely: ['text'] },
    Time: { kind: 'time', exactly: ['time'], loosely: ['text'] },
    DateTime: { kind: 'timestamp', exactly: ['timestamp'], loosely: ['text'] },
    JSON: { kind: 'json', exactly: ['json'], loosely: ['text'] },
  } satisfies Record<string, Fit>),
);
const ENUM: Fit = { kind: 'text', exactly: ['enum', 'text', 'integer'] };

/** As in the generated types, and as arguments come. */
const NUMBERS_AS = new Map<string, Column['numbersAs']>([
  ...['ID', 'String', 'BigInt', 'Decimal'].map((name) => [name, 'string'] as const),
  ...['Int', 'Float'].map((name) => [name, 'number'] as const),
]);

const TYPE_NAMES: Partial<Record<ColumnKind, string>> = {
  integer: 'Int',
  float: 'Float',
  decimal: 'Decimal',
  boolean: 'Boolean',
  date: 'Date',
  time: 'Time',
  timestamp: 'DateTime',
  json: 'JSON',
};

/** The scalar that suits a column's values best. */
export function scalarFor({ kind, isWide }: Column): string {
  return kind === 'integer' && isWide ? 'BigInt' : (TYPE_NAMES[kind] ?? 'String');
}

/** The column as a field of this type sees it, or undefined if the two do not fit. */
export function fitted(
  column: Column,
  type: GraphQLType,
  dialect: Dialect,
  hasOwnResolver: HasOwnResolver,
): Column | undefined {
  const named = getNamedType(type);
  const isList = isListType(getNullableType(type));
  const isLoose = dialect.name === 'sqlite';
  // What the user's own scalar stands for cannot be told, even by its name.
  const isOwn =
    isScalarType(named) && (!FITS.has(named.name) || (SCALARS.has(named.name) && hasOwnResolver(named.name)));
  const fit = isEnumType(named) ? ENUM : FITS.get(isScalarType(named) ? named.name : 'JSON');
  const seenAs = (changes: Partial<Column>): Column => {
    const seen = { ...column, ...changes, numbersAs: NUMBERS_AS.get(named.name) };
    return isEnumType(named) ? { ...seen, enumValues: enumValuesOf(named, column.labels) } : seen;
  };

  if (isList && !column.isList) {
    // JSON may hold a list, and SQLite has no other.
    if (!isLoose) return column.kind === 'json' ? column : undefined;
    return ['json', 'text', 'any'].includes(column.kind)
      ? seenAs({ isList, kind: fit?.kind ?? 'any' })
      : undefined;
  }
  if (column.isList && !isList) return isOwn || fit?.kind === 'json' ? column : undefined;
  if (!fit || fit.exactly.includes(column.kind)) return seenAs({});
  const isWhole = column.kind === 'decimal' && (column.scale ?? 0) === 0;
  if ((fit.kind === 'integer' && isWhole) || (named.name === 'String' && column.isWide)) return seenAs({});
  if (isLoose && (column.kind === 'any' || fit.loosely?.includes(column.kind)))
    return seenAs({ kind: fit.kind! });
  return isOwn ? column : undefined;
}

/** A value is stored as its @column, or else as its internal value, or as the declared label that is most like it. */
function enumValuesOf(type: GraphQLEnumType, labels: readonly string[] = []): Map<string, unknown> {
  const known = labels.map((name) => ({ name }));
  return new Map(
    type.getValues().map(({ value, astNode }) => {
      const label = textOf(useOf(astNode, 'column'), 'name') ?? String(value);
      return [allNamed(label, known)[0]?.name ?? label, value as unknown];
    }),
  );
}
