// Which column each argument of @find, a write or @equals stands for.
import {
  getNamedType,
  getNullableType,
  isInputObjectType,
  isListType,
  isNonNullType,
  type GraphQLArgument,
  type GraphQLInputField,
} from 'graphql';
import { hasColumn, namesOf, type Column } from '../database/catalog.js';
import { textOf, useOf } from '../schema/directives.js';
import type { Served } from '../schema/served.js';
import { columnNamed, type Entity } from './entity.js';
import type { Names } from './names.js';

export interface Input {
  /** The argument whose field it is, if it is not an argument itself. */
  readonly group: string | undefined;
  readonly name: string;
  readonly column: Column;
  readonly isRequired: boolean;
}

export interface Inputs {
  readonly all: readonly Input[];
  /** The arguments that are input objects. */
  readonly groups: readonly string[];
  /** The one of those that is a list, with a row to insert for each item. */
  readonly rows: string | undefined;
}

export function bindInputs(served: Served, entity: Entity, names: Names): Inputs | undefined {
  const { coordinate, action, use } = served;
  const isGroup = ({ name, type, astNode }: GraphQLArgument): boolean =>
    isInputObjectType(getNamedType(type)) &&
    !useOf(astNode, 'column') &&
    columnNamed(name, entity)?.kind !== 'json';
  const groups = served.inputs.filter(isGroup);
  const all = served.inputs.flatMap((argument) => {
    const type = getNamedType(argument.type);
    if (!groups.includes(argument) || !isInputObjectType(type))
      return bindInput(argument, undefined, `${coordinate}(${argument.name}:)`, entity, names);
    return Object.values(type.getFields()).map((field) =>
      bindInput(field, argument, `${type.name}.${field.name}`, entity, names),
    );
  });
  const lists = groups.filter(({ type }) => isListType(getNullableType(type)));
  const isWanted =
    action === 'insert' && (served.shape === 'list' || (served.shape === 'boolean' && lists.length > 0));
  if (lists.length !== (isWanted ? 1 : 0)) {
    return names.refuse(
      `${coordinate} must take and return either one record or a list of them.`,
      [use],
      'Only @insert takes a list, and then returns one.',
    );
  }
  if (!all.every((input) => input !== undefined)) return undefined;
  return { all, groups: namesOf(groups), rows: lists[0]?.name };
}

function bindInput(
  { name, type, astNode }: GraphQLArgument | GraphQLInputField,
  group: GraphQLArgument | undefined,
  label: string,
  entity: Entity,
  names: Names,
): Input | undefined {
  const given = textOf(useOf(astNode, 'column'), 'name');
  const advice = `Name the column of ${label} with @column(name:), or write a resolver for the field.`;
  const found =
    (given === undefined ? entity.columns.get(name) : undefined) ??
    names.column(given ?? name, entity.table, astNode?.name, advice);
  const column = found && names.fit(found, type, astNode?.type, label);
  const isRequired = isNonNullType(type) && (!group || isNonNullType(group.type));
  return column && { group: group?.name, name, column, isRequired };
}

/** The inputs that give the first unique key that these can give. */
export function keyAmong(
  inputs: readonly Input[],
  entity: Entity,
  fixed: readonly Column[] = [],
): Input[] | undefined {
  const columns = [...inputs.map(({ column }) => column), ...fixed];
  const key = entity.uniqueKeys.find((candidate) => candidate.every((column) => hasColumn(columns, column)));
  return key?.flatMap(({ position }) => inputs.find(({ column }) => column.position === position) ?? []);
}

export function describeKeys(entity: Entity): string {
  return entity.uniqueKeys.map((key) => namesOf(key).join(' and ')).join(', or ');
}
