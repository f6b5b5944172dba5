import { isRecord } from '../../../plugin.js';
import type { Column } from '../database/catalog.js';
import type { Dialect } from '../database/dialect.js';
import { badInput } from '../errors.js';
import type { BoundField } from '../model/bind-field.js';
import type { Input } from '../model/bind-inputs.js';
import { columnNamed } from '../model/entity.js';
import type { Assignment } from '../query/change.js';
import { useOf } from '../schema/directives.js';
import { placesOf } from '../values/decimal.js';
import { BadValue, parseValue, type Value } from '../values/parse.js';
import type { Args } from './inherited.js';

/** What to write, by the position of the column. */
export type Assignments = Map<number, Assignment>;

export function valueOfInput({ group, name }: Input, args: Args): unknown {
  const holder = group === undefined ? args : args[group];
  return isRecord(holder) && Object.hasOwn(holder, name) ? holder[name] : undefined;
}

/** What is absent is left out. Middleware may have added more than the schema has, under the name of a field or column. */
export function assignmentsOf(field: BoundField, args: Args, dialect: Dialect): Assignments {
  const { entity, values, key } = field;
  const isCompared = (name: string): boolean =>
    useOf(field.field.args.find((argument) => argument.name === name)?.astNode, 'equals') !== undefined;
  const assignments: Assignments = new Map();
  const assign = (group: string | undefined, name: string, value: unknown): void => {
    const input = values.all.find((candidate) => candidate.group === group && candidate.name === name);
    if (value === undefined || (input && key.includes(input))) return;
    const column = input?.column ?? columnNamed(name, entity);
    if (!column)
      throw new Error(
        `${field.coordinate} was given "${name}", which is no field or column of ${entity.name}.`,
      );
    try {
      assignments.set(column.position, [column, value === null ? null : storable(column, value, dialect)]);
    } catch (error) {
      throw error instanceof BadValue
        ? badInput(`"${group === undefined ? '' : `${group}.`}${name}" ${error.message}.`)
        : error;
    }
  };
  for (const [name, value] of Object.entries(args)) {
    if (values.groups.includes(name)) for (const entry of Object.entries(value ?? {})) assign(name, ...entry);
    else if (!isCompared(name)) assign(undefined, name, value);
  }
  return assignments;
}

/** Refuses what the database would round. */
function storable(column: Column, given: unknown, dialect: Dialect): Value {
  const value = parseValue(column, given);
  const { scale } = column;
  if (
    scale !== undefined &&
    ([value] as unknown[]).flat(6).some((item) => typeof item === 'string' && placesOf(item) > scale)
  )
    throw new BadValue(`may have at most ${scale} decimal places`);
  dialect.storedOf(column, value);
  return value;
}
