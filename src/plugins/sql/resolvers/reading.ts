// The resolvers of columns, @find, @list and @relation.
import type { GraphQLResolveInfo } from 'graphql';
import { batch } from '../../../index.js';
import { toJson } from '../../../plugin.js';
import type { Column } from '../database/catalog.js';
import type { Cell } from '../database/dialect.js';
import { badInput } from '../errors.js';
import type { BoundField } from '../model/bind-field.js';
import { keyAmong, type Input } from '../model/bind-inputs.js';
import type { Entity } from '../model/entity.js';
import type { Match } from '../query/row-source.js';
import { parseValue, unlessBad } from '../values/parse.js';
import type { Complete } from './complete.js';
import type { Args, Resolver } from './inherited.js';
import { valueOfInput } from './inputs.js';
import { loadPages, loadRecords } from './load.js';
import { Row } from './rows.js';
import { inGroups, type Source } from './source.js';

interface Call {
  readonly key: readonly Cell[] | null;
  readonly link: Omit<Match, 'keys'> | undefined;
  /** Tells apart the calls that cannot share a statement, beyond their arguments. */
  readonly group: string | undefined;
  readonly info: GraphQLResolveInfo;
}

export function columnResolver(
  entity: Entity,
  name: string,
  column: Column,
  complete: Complete,
  source: Source,
): Resolver {
  const { dialect } = source.database;
  const alias = `c${column.position}`;
  const valueIn = (row: unknown): unknown => Row.valueIn(row, entity, name, column, alias, dialect);
  return (row, _args, context, info) => {
    const value = valueIn(row);
    return value === undefined ? complete(row, context, info)?.then(valueIn) : value;
  };
}

export function relationResolver(
  field: BoundField,
  owner: Entity,
  complete: Complete,
  source: Source,
): Resolver {
  const { own, far, through } = field.relation!;
  const link = { columns: far, through };
  const load = loaderOf(field, source);
  const resolve: Resolver = (row, args, context, info) => {
    const key = Row.keyIn(row, owner, own, source.database.dialect);
    if (key === null && field.shape === 'one') return null;
    if (key !== undefined)
      return load({ key, link, group: source.scopes.at(info)?.key, info }, args, context, info);
    const whole = complete(row, context, info);
    if (whole) return whole.then((found) => resolve(found, args, context, info));
    throw new Error(`${field.coordinate} was given a row without its key.`);
  };
  return resolve;
}

export function listResolver(field: BoundField, source: Source): Resolver {
  const load = loaderOf(field, source);
  return (_parent, args, context, info) =>
    load({ key: [], link: undefined, group: source.scopes.at(info)?.key, info }, args, context, info);
}

/** Aliases that differ only in their keys share a statement. */
export function findResolver(field: BoundField, source: Source): Resolver {
  const { entity, values, equals } = field;
  const { dialect } = source.database;
  const load = loaderOf(field, source);
  const fixed = equals.map(({ column }) => column);
  const cellOf = ({ column }: Input, value: unknown): Cell | undefined =>
    unlessBad(() => dialect.operandOf(column, parseValue(column, value)));
  const hasKey = keyAmong(values.all, entity, fixed) !== undefined;
  return (_parent, args, context, info) => {
    const given = values.all.filter((input) => (valueOfInput(input, args) ?? undefined) !== undefined);
    if (given.length < values.all.length && (hasKey ? !keyAmong(given, entity, fixed) : true))
      throw badInput(
        `${field.coordinate} needs enough of these to tell one record: ${values.all.map(({ name }) => name).join(', ')}.`,
      );
    const cells = given.map((input) => cellOf(input, valueOfInput(input, args)));
    const call = {
      key: cells.includes(undefined) ? null : (cells as Cell[]),
      link: given.length > 0 ? { columns: given.map(({ column }) => column), areOperands: true } : undefined,
      group: `${given.map(({ name }) => name).join()} ${source.scopes.at(info)?.key}`,
      info,
    };
    return load(
      call,
      Object.fromEntries(equals.map(({ argument }) => [argument, args[argument]])),
      context,
      info,
    );
  };
}

function loaderOf(
  field: BoundField,
  source: Source,
): (call: Call, args: Args, context: unknown, info: GraphQLResolveInfo) => Promise<unknown> {
  const load = field.shape === 'one' ? loadRecords : loadPages;
  const executions = (calls: readonly Call[]): unknown[] => [
    ...new Set(calls.map(({ info }) => info.variableValues)),
  ];
  return batch((calls: readonly Call[], args: Args, context: unknown) => {
    // The operations of one HTTP batch may share a call, but each has its own fragments and allowance.
    const known = executions(calls);
    return inGroups(
      calls,
      ({ group, info }) => (known.length > 1 ? toJson([known.indexOf(info.variableValues), group]) : group),
      (group) =>
        load(
          {
            field,
            args,
            context,
            infos: group.map(({ info }) => info),
            keys: group.map(({ key }) => key),
            link: group[0]!.link,
          },
          source,
        ),
    );
  });
}
