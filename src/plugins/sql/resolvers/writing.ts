// The resolvers of @insert, @update and @delete. A row must pass its rule before the write and after it.
import { isNonNullType } from 'graphql';
import { currentExecution } from '../../../index.js';
import { toList } from '../../../plugin.js';
import type { Column } from '../database/catalog.js';
import type { Run } from '../database/database.js';
import type { Cell, Cells, Dialect } from '../database/dialect.js';
import { badInput, explained, forbidden, notFound } from '../errors.js';
import type { BoundField } from '../model/bind-field.js';
import { Access, equalTo } from '../query/access.js';
import { Change, type Assignment } from '../query/change.js';
import { all, fixedBy, type Condition } from '../query/condition.js';
import { Select } from '../query/select.js';
import type { Args, Resolver } from './inherited.js';
import { assignmentsOf, valueOfInput } from './inputs.js';
import { Row } from './rows.js';
import { byKey, conditionOf, type Source } from './source.js';
import { wantedOf } from './wanted.js';

interface Write {
  readonly field: BoundField;
  readonly args: Args;
  readonly rule: Condition;
  /** The row to update or delete. */
  readonly where: Condition;
  readonly columns: readonly Column[];
  readonly dialect: Dialect;
}

type Work = (run: Run) => Promise<readonly Cells[]>;

export function writeResolver(field: BoundField, source: Source): Resolver {
  const { entity, shape, action } = field;
  const { database } = source;
  const { dialect } = database;
  const plan = action === 'insert' ? planInsert : action === 'update' ? planUpdate : planDelete;
  return async (_parent, args, context, info) => {
    source.allowances.of(info).spendStatement();
    const { columns, isWhole } = wantedOf(field, [info], source.isPlain);
    const access = new Access(context, undefined);
    const key = field.key.map((input) => equalTo(input.column, valueOfInput(input, args) ?? []));
    const where = all([...key, conditionOf(field, args, access)]);
    const rule = access.ruleOf(entity);
    // Before the transaction, since on SQLite a rule's own query would wait for its end.
    await access.settle();
    const work = plan({ field, args, rule, where, columns, dialect });
    const written = await database
      .transaction(work, currentExecution(info).signal)
      .catch((error: unknown) => {
        throw explained(error, dialect);
      });
    if (shape === 'boolean') return action === 'insert' || written.length > 0;
    const rows = written.map((cells) => new Row(entity, cells, isWhole));
    if (shape === 'list') return rows;
    return rows[0] ?? (isNonNullType(field.field.type) ? notFound(entity.name) : null);
  };
}

function planInsert(write: Write): Work {
  const { field, args, rule, dialect } = write;
  const { entity, max } = field;
  // Otherwise a constraint's error could tell of the rows that are there.
  if (typeof rule === 'object' && rule.kind === 'rule' && rule.condition === false) throw forbidden();
  const listed = field.values.rows;
  const items =
    listed === undefined ? [args] : toList(args[listed] ?? []).map((item) => ({ ...args, [listed]: item }));
  if (items.length > max) throw badInput(`"${listed}" may have at most ${max} items.`);
  const fixed = fixedBy(rule)
    .filter(([{ isGenerated }]) => !isGenerated)
    .map((pair): [number, Assignment] => [pair[0].position, pair]);
  const rows = items.map((item) => [...new Map([...fixed, ...assignmentsOf(field, item, dialect)]).values()]);
  return async (run) => {
    const keys: Cells[] = [];
    for (const row of rows)
      keys.push(
        ...(await run((statement) => new Change(entity, entity.key, dialect, statement).insert(row))),
      );
    return readBack(keys, write, run);
  };
}

function planUpdate(write: Write): Work {
  const { field, where, columns, dialect } = write;
  const { entity } = field;
  const changes = [...assignmentsOf(field, write.args, dialect).values()];
  if (changes.length === 0)
    return (run) => run((statement) => new Select({ entity, where }, dialect, statement).all(columns));
  return async (run) => {
    const keys = await run((statement) =>
      new Change(entity, entity.key, dialect, statement).update(changes, where),
    );
    return readBack(atMostOne(keys, field), write, run);
  };
}

function planDelete({ field, where, columns, dialect }: Write): Work {
  return async (run) =>
    atMostOne(
      await run((statement) => new Change(field.entity, columns, dialect, statement).delete(where)),
      field,
    );
}

/** With what triggers have changed. */
async function readBack(
  written: readonly Cells[],
  { field, rule, columns, dialect }: Write,
  run: Run,
): Promise<Cells[]> {
  if (written.length === 0) return [];
  const { entity } = field;
  const keys = written.map((cells) => entity.key.map(({ position }) => cells[`c${position}`] as Cell | null));
  if (keys.some((key) => key.includes(null)))
    throw new Error(`${field.coordinate} wrote a row without its key.`);
  const rows = { entity, where: rule, match: { columns: entity.key, keys: keys as Cell[][] } };
  const found = byKey(await run((statement) => new Select(rows, dialect, statement).all(columns)));
  return keys.map((_key, place) => {
    if (!found[place]) throw forbidden();
    return found[place][0]!;
  });
}

/** A declared key may turn out not to be unique. */
function atMostOne(rows: readonly Cells[], { coordinate }: BoundField): readonly Cells[] {
  if (rows.length > 1)
    throw new Error(`${coordinate} would have changed ${rows.length} rows, so it changed none.`);
  return rows;
}
