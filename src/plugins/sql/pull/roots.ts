// The fields of Query.
import { areSameColumns, type Column } from '../database/catalog.js';
import { plural } from './inflect.js';
import { listField } from './lists.js';
import type { Namespace } from './namespace.js';
import type { Draft } from './subject.js';
import { camel, wordsOf, type Words } from './words.js';

/** A `@find` for each unique key with no secret in it, and a `@list`. */
export function rootFieldsOf(draft: Draft, names: Namespace): string[] {
  const { table, key, fields } = draft;
  const isFree = (words: Words): boolean => names.isFree(camel(words)) && names.isFree(camel(plural(words)));
  const one = [draft.words].find(isFree) ?? wordsOf(draft.name);
  const keys = [key, ...table.uniqueKeys].filter(
    (columns, index, all) => index === all.findIndex((other) => areSameColumns(other, columns)),
  );
  const isArgument = (column: Column): boolean =>
    fields.has(column) && !column.isList && column.kind !== 'json';
  const finds = keys
    .filter((columns) => columns.every(isArgument))
    .map((columns) => {
      const parts = columns.map((column) => fields.get(column)!);
      const by = [
        ...one,
        ...parts.flatMap(({ name }, index) => [index === 0 ? 'by' : 'and', ...wordsOf(name)]),
      ];
      const name = names.claim((columns === key ? [one, by] : [by]).map(camel));
      return `${name}(${parts.map((part) => `${part.name}: ${part.type}!`).join(', ')}): ${draft.name} @find`;
    });
  const many = plural(one);
  return [...finds, listField(names.claim([many, ['all', ...many]].map(camel)), draft, '@list')];
}
