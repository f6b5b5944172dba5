import { namesOf, tablesNamed, usualKeyOf, type Table } from '../database/catalog.js';
import { descriptionOf } from './draft.js';
import type { RelationField } from './relations.js';
import type { Draft, Subject } from './subject.js';
import { quoted, quotedList } from './words.js';

export interface Surroundings {
  readonly tables: readonly Table[];
  readonly relations: readonly RelationField[];
  readonly queryName: string;
  readonly isNew: (subject: Subject) => boolean;
}

/** The fields that lead here from older types are extensions, since their files are not touched. */
export function printFile(draft: Draft, rootFields: readonly string[], around: Surroundings): string {
  const { relations, isNew } = around;
  const textsOf = (fields: readonly RelationField[], owner: Subject): string[] =>
    fields.filter((field) => field.owner === owner).map(({ text }) => text);
  const incoming = relations.filter(({ owner, target }) => target === draft && !isNew(owner));
  // Last, where `commentDescriptions` cannot take them for a field's description.
  const secrets =
    draft.secretLines.length > 0 ? ['# Left out, since they look like secrets:', ...draft.secretLines] : [];
  const head = `${descriptionOf(draft.table)}type ${draft.name} ${tableUse(draft, around.tables)}`;
  const blocks = [
    block(head, draft.columnLines, textsOf(relations, draft), secrets),
    ...draft.enums,
    ...[...new Set(incoming.map(({ owner }) => owner))].map((owner) =>
      block(`extend type ${owner.name}`, textsOf(incoming, owner)),
    ),
    block(`extend type ${around.queryName}`, rootFields),
  ];
  return `${blocks.join('\n\n')}\n`;
}

function tableUse({ name, table, key }: Draft, tables: readonly Table[]): string {
  const schema = table.isOnPath ? undefined : table.schema;
  const found = tablesNamed(name, schema, tables);
  const parts = [
    ...(found.length === 1 && found[0] === table ? [] : [`name: ${quoted(table.name)}`]),
    ...(schema === undefined ? [] : [`schema: ${quoted(schema)}`]),
    ...(key === usualKeyOf(table) ? [] : [`key: [${quotedList(namesOf(key))}]`]),
  ];
  return parts.length > 0 ? `@table(${parts.join(', ')})` : '@table';
}

function block(head: string, ...groups: (readonly string[])[]): string {
  const body = groups
    .filter((group) => group.length > 0)
    .map((group) => `  ${group.join('\n').replaceAll('\n', '\n  ')}`);
  return `${head} {\n${body.join('\n\n')}\n}`;
}
