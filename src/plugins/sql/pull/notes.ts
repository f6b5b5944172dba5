// Where a new type is not what its table would lead one to expect.
import { namesOf } from '../database/catalog.js';
import { scalarFor } from '../model/fit.js';
import type { Existing } from './existing.js';
import { isUnique } from './keys.js';
import type { Samples } from './samples.js';
import type { Draft } from './subject.js';
import { isReadAsText } from './usage.js';
import { pascal, pathOf, quoted, quotedList } from './words.js';

export function notesOn(
  { table, name, words, fields }: Draft,
  existing: Existing,
  samples: Samples,
): string[] {
  const notes: string[] = [];
  const label = quoted(pathOf(table));
  if (name !== pascal(words))
    notes.push(`Named the type of ${label} ${name}, since ${pascal(words)} would clash with another type.`);
  const secrets = namesOf(table.columns.filter((column) => !fields.has(column)));
  if (secrets.length > 0)
    notes.push(
      `Commented out ${quotedList(secrets)} in ${label}: ${secrets.length === 1 ? 'it looks like a secret' : 'they look like secrets'}.`,
    );
  for (const [column, { type }] of fields) {
    if (!samples.misfits.has(column) || type === 'ID') continue;
    const outcome = isReadAsText(column, samples)
      ? 'so it is a String with no filter or order'
      : 'and reading such a row is an error until you mend it';
    notes.push(`${quoted(column.name)} in ${label} holds text that is no ${scalarFor(column)}, ${outcome}.`);
  }
  for (const { columns, target, references } of table.foreignKeys)
    if (!isUnique(references, target))
      notes.push(
        `Skipped the foreign key ${quotedList(namesOf(columns))} of ${label}: it points at no unique key.`,
      );
  for (const [other, types] of existing.subjects) {
    const isLinked =
      table.foreignKeys.some(({ target }) => target === other) ||
      other.foreignKeys.some(({ target }) => target === table);
    if (types.length > 1 && isLinked)
      notes.push(
        `Skipped the relations between ${name} and ${quoted(pathOf(other))}, which has several types: ${namesOf(types).join(', ')}.`,
      );
  }
  return notes;
}
