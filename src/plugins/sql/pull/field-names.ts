// What the fields for a table's columns and foreign keys would like to be called.
import { areSameColumns, looseName, type Column, type ForeignKey, type Table } from '../database/catalog.js';
import { singular } from './inflect.js';
import { foreignKeysOf } from './keys.js';
import { wordsOf, wordsOr, type Words } from './words.js';

export function wordsOfTable({ name }: Table): Words {
  return singular(wordsOr(name, ['table']));
}

/** `track_id` is a track's `id`, and `reports_to` leaves its name to the relation. */
export function wordsOfColumn(column: Column, table: Table): Words {
  const words = wordsOr(column.name, ['column', String(table.columns.indexOf(column) + 1)]);
  const key = table.foreignKeys.find(({ columns }) => areSameColumns(columns, [column]));
  const has = (name: Words): boolean =>
    table.columns.some((other) => looseName(other.name) === name.join(''));
  if (key) {
    const referred = wordsOf(key.references[0]!.name).at(-1) ?? 'id';
    const marked = [...words, referred.endsWith('id') ? 'id' : referred];
    return roleOf(key)?.length === words.length && !words.join('').endsWith('id') && !has(marked)
      ? marked
      : words;
  }
  const isOwnId = [wordsOfTable(table), wordsOf(table.name)].some(
    (owner) => `${owner.join('')}id` === words.join(''),
  );
  return isOwnId && areSameColumns(table.primaryKey ?? [], [column]) && !has(['id']) ? ['id'] : words;
}

/** What the row that it points at is to its own: `support_rep_id` gives "support rep". */
export function roleOf({ columns, references }: ForeignKey): Words | undefined {
  // The columns that both sides share, such as a tenant, say nothing.
  const telling = columns.filter(({ name }, index) => looseName(name) !== looseName(references[index]!.name));
  if (telling.length !== 1) return undefined;
  const words = wordsOf(telling[0]!.name);
  const referred = wordsOf(references[columns.indexOf(telling[0]!)]!.name).at(-1);
  const isMark = (word: string | undefined): boolean =>
    word === referred || /^(id|uuid|fk)$/.test(word ?? '');
  let role = isMark(words.at(-1)) ? words.slice(0, -1) : isMark(words[0]) ? words.slice(1) : words;
  if (role === words && referred?.endsWith('id') && /^.{3,}(?<![gu]u)id$/.test(words.at(-1) ?? ''))
    role = words.with(-1, words.at(-1)!.slice(0, -2));
  return role.join('').length > 1 ? role : undefined;
}

export function keysBetween(from: Table, to: Table): ForeignKey[] {
  return foreignKeysOf(from).filter(({ target }) => target === to);
}
