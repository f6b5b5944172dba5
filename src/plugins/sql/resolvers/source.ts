import type { GraphQLResolveInfo } from 'graphql';
import { currentExecution } from '../../../index.js';
import { getOrCreate, toJson } from '../../../plugin.js';
import type { Database, Run } from '../database/database.js';
import type { Cell, Cells } from '../database/dialect.js';
import { explained } from '../errors.js';
import type { BoundField } from '../model/bind-field.js';
import type { Access } from '../query/access.js';
import { all, type Condition } from '../query/condition.js';
import type { CursorKeys } from '../query/cursors.js';
import { readFilter } from '../query/filter.js';
import type { Allowances } from './allowance.js';
import { operandOf, type Args, type Scopes } from './inherited.js';
import type { IsPlain } from './wanted.js';

/** What all resolvers of one endpoint share. */
export interface Source {
  readonly database: Database;
  readonly allowances: Allowances;
  readonly scopes: Scopes;
  readonly cursorKeys: CursorKeys;
  readonly isPlain: IsPlain;
}

export async function read(
  { database, allowances }: Source,
  info: GraphQLResolveInfo,
  write: Parameters<Run>[0],
): Promise<readonly Cells[]> {
  try {
    const { signal } = currentExecution(info);
    return await allowances.of(info).read((given) => database.read(given, signal), write);
  } catch (error) {
    throw explained(error, database.dialect);
  }
}

/** All that a field's rows must pass: the rule, what is inherited, its @equals arguments and its filter. */
export function conditionOf(field: BoundField, args: Args, access: Access): Condition {
  const given = field.equals.filter(({ argument }) => operandOf(args, argument) !== undefined);
  const filter = field.where && (args[field.where.name] ?? undefined);
  return all([
    access.rowsOf(
      field.entity,
      given.map(({ column }) => column),
    ),
    ...given.map(({ column, argument }) => access.equals(field.entity, column, args[argument])),
    filter === undefined || readFilter(filter, field.entity, field.where!.name, access),
  ]);
}

/** Asks `load` for each group of calls, and gives the results in the order of the calls. A failure stays in its group. */
export async function inGroups<Call>(
  calls: readonly Call[],
  groupOf: (call: Call) => string | undefined,
  load: (group: readonly Call[]) => Promise<readonly unknown[]>,
): Promise<readonly unknown[]> {
  const groups = new Map<string | undefined, number[]>();
  calls.forEach((call, index) => getOrCreate(groups, groupOf(call), (): number[] => []).push(index));
  if (groups.size === 1) return load(calls);
  const results: unknown[] = [];
  await Promise.all(
    [...groups.values()].map(async (indexes) => {
      const loaded = await load(indexes.map((index) => calls[index]!)).catch((error: unknown) =>
        indexes.map(() => (error instanceof Error ? error : new Error(String(error)))),
      );
      indexes.forEach((index, at) => (results[index] = loaded[at]));
    }),
  );
  return results;
}

/** Each key once, and for each of the given ones its place among those. A null has none. */
export function distinct(given: readonly (readonly Cell[] | null)[]): {
  keys: (readonly Cell[])[];
  places: (number | undefined)[];
} {
  const keys: (readonly Cell[])[] = [];
  const known = new Map<unknown, number>();
  const places = given.map((key) =>
    key ? getOrCreate(known, key.length === 1 ? key[0] : toJson(key), () => keys.push(key) - 1) : undefined,
  );
  return { keys, places };
}

/** The rows of each key, by its place. */
export function byKey(rows: readonly Cells[]): (Cells[] | undefined)[] {
  const groups: Cells[][] = [];
  for (const row of rows) (groups[Number(row.i ?? 0)] ??= []).push(row);
  return groups;
}
