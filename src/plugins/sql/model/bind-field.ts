import { getNamedType, type GraphQLArgument } from 'graphql';
import { hasColumn, type Column } from '../database/catalog.js';
import { useOf } from '../schema/directives.js';
import { columnNameOf, inherits, type Served } from '../schema/served.js';
import { bindInputs, describeKeys, keyAmong, type Input, type Inputs } from './bind-inputs.js';
import { columnNamed, type Entity, type Relation } from './entity.js';
import type { Names } from './names.js';

export interface Equals {
  readonly argument: string;
  readonly column: Column;
}

/** A field that the plugin serves, with all that its resolver needs. */
export interface BoundField extends Served {
  readonly entity: Entity;
  readonly relation: Relation | undefined;
  readonly equals: readonly Equals[];
  readonly values: Inputs;
  /** Those of `values` that find the row to update or delete. */
  readonly key: readonly Input[];
  /** Each parent has one row at most, whatever is inherited or ruled. */
  readonly isUnique: boolean;
}

/** `inherited` names the columns that fields above may fix. */
export function bindField(
  served: Served,
  entity: Entity,
  relation: Relation | undefined,
  inherited: readonly string[],
  names: Names,
): BoundField | undefined {
  const values = bindInputs(served, entity, names);
  if (!values) return undefined;
  const { action, coordinate, use } = served;
  const equals = served.field.args.flatMap((argument) => bindEquals(argument, served, entity, names) ?? []);
  const fixed = [
    ...equals.map(({ column }) => column),
    ...inherited.flatMap((name) => columnNamed(name, entity) ?? []),
  ];
  const required = values.all.filter(({ isRequired }) => isRequired);
  const refuse = (problem: string, help: string): undefined =>
    names.refuse(`${coordinate} ${problem}.`, [use], help);

  let key: readonly Input[] | undefined = [];
  if (action === 'find') {
    // A rule may fix the rest of the key, such as a tenant.
    if (!keyAmong(values.all, entity, fixed) && !entity.rule)
      return refuse(
        'could find more than one row',
        `Give it arguments for a unique key: ${describeKeys(entity)}. Or use @list.`,
      );
  } else if (action === 'update' || action === 'delete') {
    key =
      keyAmong(
        required.filter(({ group }) => group === undefined),
        entity,
      ) ?? keyAmong(required, entity);
    if (!key)
      return refuse(
        'has no key to find its row by',
        `Give it non-null arguments for ${describeKeys(entity)}.`,
      );
    if (action === 'delete') key = values.all;
  } else if (
    relation &&
    !relation.isToMany &&
    !relation.through &&
    !keyAmong([], entity, [...relation.far, ...fixed]) &&
    !entity.rule
  ) {
    return refuse(
      `could find more than one ${entity.name}`,
      'Return a list, or give the columns a unique index.',
    );
  }
  if (action === 'insert' || action === 'update')
    checkWritten(
      served,
      values.all.filter((input) => !key.includes(input)),
      entity,
      names,
    );
  const isUnique = relation
    ? !relation.through && !!keyAmong([], entity, relation.far)
    : !!keyAmong(required, entity);
  return { ...served, entity, relation, equals, values, key, isUnique };
}

function bindEquals(
  argument: GraphQLArgument,
  served: Served,
  entity: Entity,
  names: Names,
): Equals | undefined {
  const use = useOf(argument.astNode, 'equals');
  if (!use) return undefined;
  const name = columnNameOf(argument);
  // It may be meant only for the tables below.
  const found =
    columnNamed(name, entity) ?? (inherits(argument) ? undefined : names.column(name, entity.table, use));
  const label = `${served.coordinate}(${argument.name}:)`;
  const column = found && names.fit(found, getNamedType(argument.type), argument.astNode?.type, label);
  return column && { argument: argument.name, column };
}

function checkWritten(
  { action, coordinate, use }: Served,
  written: readonly Input[],
  entity: Entity,
  { problems }: Names,
): void {
  const columns = written.map(({ column }) => column);
  for (const [index, { name, column }] of written.entries()) {
    if (column.isGenerated)
      problems.error(
        `${coordinate} would write "${name}", which only the database may.`,
        [use],
        'Remove that input.',
      );
    if (hasColumn(columns.slice(0, index), column))
      problems.error(`${coordinate} has two inputs for the column "${column.name}".`, [use], 'Keep one.');
  }
  if (action === 'update' && written.length === 0)
    problems.error(
      `${coordinate} has nothing to change.`,
      [use],
      'Add arguments, or an input object, beside the key.',
    );
  // A rule fills in what it fixes.
  if (action !== 'insert' || entity.rule) return;
  const missing = entity.table.columns.filter(
    (column) => !column.isNullable && !column.hasDefault && !hasColumn(columns, column),
  );
  if (missing.length > 0) {
    problems.warn(
      `${coordinate} has no input for ${missing.map(({ name }) => `"${name}"`).join(' or ')}, which may not be NULL.`,
      [use],
      'Add one, unless middleware or a trigger gives the value.',
    );
  }
}
