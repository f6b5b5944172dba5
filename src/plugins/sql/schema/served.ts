// What a field with @find, @list, @relation or a write asks for, as far as the schema alone tells.
import {
  getNamedType,
  getNullableType,
  isInputObjectType,
  isListType,
  isObjectType,
  type ConstDirectiveNode,
  type GraphQLArgument,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import type { Problems } from '../../../index.js';
import { didYouMean } from '../../../plugin.js';
import { actionsOf, argumentOf, maxOf, PAGING, textOf, useOf, type Action } from './directives.js';

export type Field = GraphQLField<unknown, unknown>;
export type Shape = 'one' | 'list' | 'connection' | 'boolean';

export interface Served {
  readonly owner: GraphQLObjectType;
  readonly field: Field;
  readonly coordinate: string;
  readonly action: Action;
  readonly use: ConstDirectiveNode;
  /** The type with @table. */
  readonly target: GraphQLObjectType;
  readonly shape: Shape;
  readonly max: number;
  readonly where: GraphQLArgument | undefined;
  readonly orderBy: GraphQLArgument | undefined;
  /** The arguments that give the values of columns. */
  readonly inputs: readonly GraphQLArgument[];
}

const SHAPES: Record<Action, readonly [shapes: readonly Shape[], advice: string]> = {
  find: [['one'], 'Return one record of a type with @table, or use @list.'],
  list: [['list', 'connection'], 'Return a list or the Connection of a type with @table, or use @find.'],
  relation: [['one', 'list', 'connection'], 'Return a type with @table, a list of it, or its Connection.'],
  insert: [['one', 'list', 'boolean'], 'Return a type with @table, or Boolean with @insert(type: "Name").'],
  update: [['one', 'boolean'], 'Return a type with @table, or Boolean with @update(type: "Name").'],
  delete: [['one', 'boolean'], 'Return a type with @table, or Boolean with @delete(type: "Name").'],
};

type TableType = GraphQLObjectType & { readonly astNode: NonNullable<GraphQLObjectType['astNode']> };

export function isTable(type: unknown): type is TableType {
  return isObjectType(type) && useOf(type.astNode, 'table') !== undefined;
}

export function isWrite(action: Action): boolean {
  return action === 'insert' || action === 'update' || action === 'delete';
}

export function inherits(argument: GraphQLArgument): boolean {
  return argumentOf(useOf(argument.astNode, 'equals'), 'inherit') === true;
}

/** The column that an argument with `@equals` compares. */
export function columnNameOf({ name, astNode }: GraphQLArgument): string {
  return textOf(useOf(astNode, 'equals'), 'column') ?? name;
}

/** The table whose rows a field gives. */
export function resultOf(field: Field, schema: GraphQLSchema): Pick<Served, 'target' | 'shape'> | undefined {
  const type = getNullableType(field.type);
  const item = isListType(type) ? getNullableType(type.ofType) : type;
  if (isTable(item)) return { target: item, shape: item === type ? 'one' : 'list' };
  const target =
    isObjectType(type) && type.name.endsWith('Connection') && schema.getType(type.name.slice(0, -10));
  return isTable(target) ? { target, shape: 'connection' } : undefined;
}

/** Undefined if it has none of these directives, or a problem. A user's resolver may take any arguments. */
export function readServed(
  owner: GraphQLObjectType,
  field: Field,
  hasOwnResolver: boolean,
  schema: GraphQLSchema,
  problems: Problems,
): Served | undefined {
  const [use, another] = actionsOf(field.astNode);
  if (!use) return undefined;
  const coordinate = `${owner.name}.${field.name}`;
  const action = use.name.value as Action;
  const refuse = (problem: string, help: string): undefined => {
    problems.error(`${coordinate} has @${action}, but ${problem}.`, [use], help);
  };
  if (another) return refuse(`also @${another.name.value}`, 'Keep one.');
  if (action === 'relation' && !isTable(owner))
    return refuse(`${owner.name} has no @table`, 'Add @table to the type, or use @find or @list.');
  if (isWrite(action) && owner !== schema.getMutationType())
    return refuse('is not a field of the mutation type', 'Move it there, so that it never runs for a query.');

  const named = textOf(use, 'type');
  const written = named === undefined ? undefined : schema.getType(named);
  const isBoolean = String(getNullableType(field.type)) === 'Boolean';
  const result =
    isBoolean && isTable(written)
      ? ({ target: written, shape: 'boolean' } as const)
      : resultOf(field, schema);
  const [shapes, advice] = SHAPES[action];
  if (named !== undefined && result?.target !== written)
    return refuse(`"${named}" is not the type with @table that it returns`, advice);
  if (!result || !shapes.includes(result.shape)) return refuse(`returns ${String(field.type)}`, advice);
  const max = maxOf(use, result.shape === 'connection' ? 'connection' : 'list');
  if (max < 1) return refuse(`its max is ${max}`, 'Give the most rows that a page may have.');
  if (result.shape === 'one' && argumentOf(use, 'max') !== undefined)
    return refuse('"max" is only for a list', 'Leave it out.');

  const rest = hasOwnResolver ? [] : field.args.filter(({ astNode }) => !useOf(astNode, 'equals'));
  const common = { owner, field, coordinate, action, use, max, ...result };
  if (action === 'find' || isWrite(action))
    return { ...common, where: undefined, orderBy: undefined, inputs: rest };
  const isOrder = ({ name, type }: GraphQLArgument): boolean =>
    name === 'orderBy' || getNamedType(type).name === `${result.target.name}Order`;
  const objects = rest.filter(({ type }) => isInputObjectType(getNamedType(type)));
  const served = {
    ...common,
    where: objects.find((argument) => !isOrder(argument) && !isListType(getNullableType(argument.type))),
    orderBy: result.shape === 'one' ? undefined : objects.find(isOrder),
    inputs: [],
  };
  for (const argument of rest)
    if (argument !== served.where && argument !== served.orderBy) checkPaging(argument, served, problems);
  return served;
}

function checkPaging({ name, type, astNode }: GraphQLArgument, served: Served, problems: Problems): void {
  const { coordinate, shape, max } = served;
  const known = shape === 'connection' ? PAGING : shape === 'list' ? ['first', 'last', 'offset'] : [];
  const refuse = (problem: string, help: string): void =>
    problems.error(`The argument "${name}" of ${coordinate} ${problem}.`, [astNode], help);
  const expected = name === 'after' || name === 'before' ? ['String', 'ID'] : ['Int'];
  const fallback = astNode?.defaultValue;
  if (!known.includes(name)) {
    const help = `Add @equals to compare it with a column. The others are ${['where', ...(shape === 'one' ? [] : ['orderBy']), ...known].join(', ')}.`;
    refuse(
      'would have no effect',
      PAGING.includes(name) ? 'Return a Connection.' : didYouMean(name, known, help),
    );
  } else if (!expected.includes(String(getNullableType(type)))) {
    refuse(`is of type ${String(type)}`, `Make it ${expected[0]}.`);
  } else if (name !== 'offset' && fallback && 'value' in fallback && Number(fallback.value) > max) {
    refuse(
      `has a default above the maximum of ${max}`,
      `Lower it, or give @${served.action} a higher "max".`,
    );
  }
}
