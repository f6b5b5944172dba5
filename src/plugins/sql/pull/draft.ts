// A chosen table's type, as far as its columns go.
import type { Column } from '../database/catalog.js';
import { SUFFIXES } from '../schema/generate.js';
import { columnUse, enumFor } from './enums.js';
import type { Existing } from './existing.js';
import { wordsOfColumn, wordsOfTable } from './field-names.js';
import type { Samples } from './samples.js';
import { isSecret } from './secrets.js';
import type { Chosen, Draft } from './subject.js';
import { usageOf } from './usage.js';
import { camel, pascal, quoted, wordsOf } from './words.js';

export function draftAll(chosen: readonly Chosen[], existing: Existing, samples: Samples): Draft[] {
  const names = new Map<Chosen, string>();
  const lengthOf = ({ table }: Chosen): number => wordsOfTable(table).join('').length;
  // Purchase comes before PurchaseOrder, which is also the name of its orderBy.
  const inTurn = chosen.toSorted(
    (a, b) => Number(b.table.isOnPath) - Number(a.table.isOnPath) || lengthOf(a) - lengthOf(b),
  );
  for (const one of inTurn) {
    const words = wordsOfTable(one.table);
    const prefix = one.table.isOnPath ? [] : wordsOf(one.table.schema!);
    names.set(
      one,
      existing.typeNames.claim([words, [...prefix, ...words], [...words, 'record']].map(pascal), SUFFIXES),
    );
  }
  return chosen.map((one) => draftOf(one, names.get(one)!, existing, samples));
}

function draftOf({ table, key }: Chosen, name: string, existing: Existing, samples: Samples): Draft {
  const fieldNames = existing.fieldNamesOf(name);
  const fields = new Map<Column, { name: string; type: string }>();
  const [columnLines, secretLines, enums]: [string[], string[], string[]] = [[], [], []];
  let [hasFilter, hasOrder] = [false, false];
  for (const column of table.columns) {
    const words = wordsOfColumn(column, table);
    const field = fieldNames.claim([camel(words), camel([...words, 'value'])]);
    const isHidden = isSecret(column, table);
    const own =
      column.labels?.length && !isHidden
        ? enumFor(column, [...wordsOf(name), ...words], existing)
        : undefined;
    if (own?.definition) enums.push(own.definition);
    const { scalar, isRequired, isFiltered, isOrdered } = usageOf(column, { table, key }, samples);
    const type = column.isList ? `[${own?.name ?? scalar}]` : (own?.name ?? scalar);
    const line = `${field}: ${type}${isRequired ? '!' : ''}${columnUse(field, column, table.columns)}`;
    if (isHidden) {
      secretLines.push(`# ${line}`);
      continue;
    }
    hasFilter ||= isFiltered;
    hasOrder ||= isOrdered;
    fields.set(column, { name: field, type });
    columnLines.push(
      `${descriptionOf(column)}${line}${isFiltered ? ' @filter' : ''}${isOrdered ? ' @order' : ''}`,
    );
  }
  return {
    table,
    key,
    name,
    words: wordsOfTable(table),
    fieldNames,
    hasFilter,
    hasOrder,
    hasConnection: key.every((column) => fields.has(column)),
    mayBeHidden: false,
    leadsTo: existing.leadsFrom(name),
    fields,
    columnLines,
    secretLines,
    enums,
  };
}

export function descriptionOf({ comment }: { readonly comment?: string | undefined }): string {
  return comment?.trim() ? `${quoted(comment.trim())}\n` : '';
}
