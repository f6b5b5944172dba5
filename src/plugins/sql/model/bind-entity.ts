import { getNamedType, isNonNullType, type GraphQLObjectType } from 'graphql';
import { allNamed, areSameColumns, usualKeyOf, type Column, type Table } from '../database/catalog.js';
import { actionsOf, textOf, textsOf, useOf } from '../schema/directives.js';
import type { Field } from '../schema/served.js';
import type { Entity, Rule } from './entity.js';
import type { Names } from './names.js';

/** Its relations are added once all entities are there. */
export function bindEntity(
  type: GraphQLObjectType,
  rules: Readonly<Record<string, Rule>>,
  names: Names,
): Entity | undefined {
  const use = useOf(type.astNode, 'table');
  const table = names.table(textOf(use, 'name') ?? type.name, textOf(use, 'schema'), use);
  if (!table) return undefined;
  const fields = Object.values(type.getFields());
  const columns = new Map<string, Column>();
  for (const field of fields.filter(({ astNode }) => actionsOf(astNode).length === 0)) {
    const column = columnOf(type, field, table, names);
    if (column) columns.set(field.name, column);
  }
  const key = keyOf(type, table, names);
  if (!key) return undefined;

  const { guards } = names.outline;
  const ruleName = textOf(use, 'rows');
  const fieldGuards = new Map(
    fields.map((field) => [
      field.name,
      guards
        .on(field)
        .filter((guard) => guard.allowsCaller ?? (!guard.isQuota && (guard.allowsCall ?? guard.around))),
    ]),
  );
  const typeGuards = guards.on(type);
  const isHidden = (name: string): boolean =>
    fieldGuards.get(name)!.length > 0 ||
    [type, ...type.getInterfaces()].some((owner) => useOf(owner.getFields()[name]?.astNode, 'visible'));
  const isPrivate = (column: Column): boolean => {
    const shownBy = [...columns].filter(([, { position }]) => position === column.position);
    // A number that has no field is taken for a row number, where text may well be an address or a token.
    return shownBy.length === 0 ? column.kind !== 'integer' : shownBy.every(([name]) => isHidden(name));
  };
  return {
    name: type.name,
    type,
    table,
    key,
    uniqueKeys: [key, ...table.uniqueKeys.filter((other) => !areSameColumns(other, key))],
    columns,
    relations: new Map(),
    rule: ruleName === undefined ? undefined : rules[ruleName],
    demand(context, fieldName = '') {
      guards.demand(typeGuards, context);
      guards.demand(fieldGuards.get(fieldName) ?? [], context);
    },
    hasPrivateKey: key.some(isPrivate),
  };
}

function keyOf(type: GraphQLObjectType, table: Table, names: Names): readonly Column[] | undefined {
  const use = useOf(type.astNode, 'table');
  const declared = textsOf(use, 'key');
  if (declared) return names.columns(declared, table, use);
  const key = usualKeyOf(table);
  if (key) return key;
  return names.refuse(
    `The ${table.isView ? 'view' : 'table'} "${table.name}" has no primary key, so ${type.name} has no order to page by.`,
    [use],
    'Name the columns that tell its rows apart: @table(key: ["id"]).',
  );
}

function columnOf(type: GraphQLObjectType, field: Field, table: Table, names: Names): Column | undefined {
  const { hasOwnResolver, inputs } = names.outline;
  const { astNode } = field;
  const coordinate = `${type.name}.${field.name}`;
  const use = useOf(astNode, 'column');
  const isOwn = hasOwnResolver(type.name, field.name);
  const isCompared = inputs.compared.has(field) || inputs.ordered.has(field);
  // The user's resolver may compute it, or may well want the column of its name.
  if (isOwn && !isCompared && !use && allNamed(field.name, table.columns).length !== 1) return undefined;

  const advice = `Name the column of ${coordinate} with @column(name:), or give the field a resolver.`;
  const found = names.column(textOf(use, 'name') ?? field.name, table, use ?? astNode?.name, advice);
  if (!found) return undefined;
  if (isOwn && !isCompared) return names.fit(found, field.type, astNode, undefined) ?? found;
  const column = names.fit(found, field.type, astNode?.type, coordinate);
  if (!column) return undefined;
  if (inputs.ordered.has(field) && (column.kind === 'json' || column.isList))
    names.problems.error(
      `${coordinate} is ${found.declared}, which has no order.`,
      [astNode],
      'Remove @order.',
    );
  if (!isOwn) checkReading(field, coordinate, column, table, names);
  return column;
}

function checkReading(
  field: Field,
  coordinate: string,
  column: Column,
  table: Table,
  { problems }: Names,
): void {
  const { type, astNode } = field;
  if (isNonNullType(type) && column.isNullable && !table.isView) {
    problems.error(
      `${coordinate} is non-null, but its column "${column.name}" may be NULL.`,
      [astNode?.type],
      `Make it ${String(type.ofType)}, or make the column NOT NULL.`,
    );
  }
  if (column.isWide && getNamedType(type).name === 'Int') {
    problems.warn(
      `${coordinate} is an Int, which has 32 bits, but its column "${column.name}" is ${column.declared}.`,
      [astNode?.type],
      'Make it BigInt or ID.',
    );
  }
  const missing = column.labels?.filter((label) => column.enumValues?.has(label) === false) ?? [];
  if (missing.length > 0) {
    problems.error(
      `${coordinate} may be ${missing.map((label) => `"${label}"`).join(' or ')}, which ${getNamedType(type).name} has no value for.`,
      [astNode?.type],
      'Add each as a value, or give one of its values @column(name:).',
    );
  }
}
