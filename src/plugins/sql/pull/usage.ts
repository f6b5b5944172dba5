// What a column's field is, and what clients may do with it.
import { hasColumn, type Column, type ColumnKind } from '../database/catalog.js';
import { scalarFor } from '../model/fit.js';
import type { Samples } from './samples.js';
import type { Chosen } from './subject.js';

const ID_KINDS: readonly ColumnKind[] = ['integer', 'text', 'uuid', 'bytes', 'other', 'any'];
const UNFILTERED: readonly ColumnKind[] = ['json', 'bytes', 'other'];
const UNORDERED: readonly ColumnKind[] = [...UNFILTERED, 'boolean'];

/** A String passes on whatever these hold. */
const TEXT_LIKE: readonly ColumnKind[] = ['decimal', 'date', 'time', 'timestamp'];

export interface Usage {
  readonly scalar: string;
  readonly isRequired: boolean;
  readonly isFiltered: boolean;
  readonly isOrdered: boolean;
}

export function isReadAsText(column: Column, samples: Samples): boolean {
  return samples.misfits.has(column) && TEXT_LIKE.includes(column.kind);
}

export function usageOf(column: Column, { table, key }: Chosen, samples: Samples): Usage {
  const { kind, isList, isNullable, labels } = column;
  const isKey = hasColumn(key, column);
  const isRequired = !isNullable || (isKey && table.isView);
  if (isReadAsText(column, samples))
    return { scalar: 'String', isRequired, isFiltered: false, isOrdered: false };

  const sampled = samples.scalars.get(column);
  const isPointer = table.foreignKeys.some(({ columns }) => hasColumn(columns, column));
  const isId =
    (isKey || isPointer || hasColumn(table.primaryKey ?? [], column)) &&
    ID_KINDS.includes(kind) &&
    (sampled === undefined || (kind === 'integer' && sampled === 'BigInt'));
  // The two databases would not agree on an enum's order.
  const hasOrder = isKey ? kind !== 'json' : !isPointer && !labels && !UNORDERED.includes(kind);
  return {
    scalar: isId ? 'ID' : (sampled ?? scalarFor(column)),
    isRequired,
    isFiltered: !isList && (isId || !UNFILTERED.includes(kind)),
    isOrdered: !isList && hasOrder,
  };
}
