// How the schema and the database differ, by the same checks as start-up's.
import type { GraphQLSchema } from 'graphql';
import type { Plugin, Problems } from '../../../index.js';
import { currentBuild } from '../../../plugin.js';
import { hasColumn, looseName, type Column, type Table } from '../database/catalog.js';
import type { Dialect } from '../database/dialect.js';
import { bindModel } from '../model/bind.js';
import type { Entity } from '../model/entity.js';
import { Names } from '../model/names.js';
import { textOf, useOf } from '../schema/directives.js';
import { readOutline, type HasOwnResolver } from '../schema/outline.js';
import { isTable } from '../schema/served.js';
import { wordsOfColumn } from './field-names.js';
import { isSecret } from './secrets.js';
import { pathOf, quoted, quotedList } from './words.js';

/** sql() has reported these already. */
const UNHEARD: Problems = { error() {}, warn() {} };

/** Goes after sql(). What would stop start-up is reported as such, and what is merely absent is a note. */
export function driftCheck(tables: readonly Table[], dialect: Dialect, note: (text: string) => void): Plugin {
  let hasOwnResolver: HasOwnResolver;
  return {
    name: 'pull',
    defaultResolvers(_tree, given) {
      hasOwnResolver = given;
      return {};
    },
    finishSchema(schema, problems) {
      const ruleNames = ruleNamesIn(schema);
      const outline = readOutline(schema, currentBuild(schema).guards, hasOwnResolver, ruleNames, UNHEARD);
      const rules = Object.fromEntries(ruleNames.map((name) => [name, () => true]));
      const entities = [...bindModel(rules, new Names(tables, dialect, outline, problems)).entities.values()];
      for (const [table, group] of entitiesByTable(entities)) {
        const absent = table.columns.filter(
          (column) => !isSecret(column, table) && !group.some((entity) => accountsFor(entity, column)),
        );
        if (absent.length === 0) continue;
        const types = group.map(({ name }) => name).join(' or ');
        note(
          `No field of ${types} for ${quotedList(absent.map(({ name }) => name))} in ${quoted(pathOf(table))}: new, or left out on purpose.`,
        );
      }
    },
  };
}

function ruleNamesIn(schema: GraphQLSchema): string[] {
  return Object.values(schema.getTypeMap())
    .filter(isTable)
    .flatMap(({ astNode }) => textOf(useOf(astNode, 'table'), 'rows') ?? []);
}

function entitiesByTable(entities: readonly Entity[]): Map<Table, Entity[]> {
  return new Map(entities.map(({ table }) => [table, entities.filter((entity) => entity.table === table)]));
}

/** It has a field, one that failed its check or is commented out, or a relation that stands for it. */
function accountsFor({ type, table, columns, relations }: Entity, column: Column): boolean {
  if (hasColumn([...columns.values(), ...[...relations.values()].flatMap(({ own }) => own)], column))
    return true;
  const { loc } = type.astNode!.name;
  const [body = ''] = loc?.source.body.slice(loc.end).split(/[\r\n]\}/) ?? [];
  const mentions = [
    ...[...body.matchAll(/#[ \t]*(\w+)[ \t]*:/g)].map(([, name]) => name!),
    ...Object.values(type.getFields()).map(
      ({ name, astNode }) => textOf(useOf(astNode, 'column'), 'name') ?? name,
    ),
  ];
  const spellings = [looseName(column.name), wordsOfColumn(column, table).join('')];
  return mentions.some((name) => spellings.includes(looseName(name)));
}
