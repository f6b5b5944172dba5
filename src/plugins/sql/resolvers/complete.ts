import type { GraphQLResolveInfo } from 'graphql';
import { batch } from '../../../index.js';
import { notFound } from '../errors.js';
import type { Entity } from '../model/entity.js';
import { Access } from '../query/access.js';
import { Select } from '../query/select.js';
import { Row } from './rows.js';
import { byKey, distinct, read, type Source } from './source.js';

/** Reads the rest of a user's row by its key, within the rule. Undefined if it has no key either. */
export type Complete = (row: unknown, context: unknown, info: GraphQLResolveInfo) => Promise<Row> | undefined;

export function completerOf(entity: Entity, source: Source): Complete {
  const { dialect } = source.database;
  const load = batch(async (rows: readonly unknown[], _args: unknown, context: unknown, info) => {
    const { keys, places } = distinct(rows.map((row) => Row.keyIn(row, entity, entity.key, dialect) ?? null));
    const access = new Access(context, undefined);
    const selected = { entity, where: access.ruleOf(entity), match: { columns: entity.key, keys } };
    await access.settle();
    const found =
      keys.length === 0
        ? []
        : await read(source, info, (statement) =>
            new Select(selected, dialect, statement).all(entity.table.columns),
          );
    const whole = byKey(found).map((group) => new Row(entity, group![0]!, true));
    return places.map((place) => whole[place!] ?? notFound(entity.name));
  });
  return (row, context, info) =>
    Row.keyIn(row, entity, entity.key, dialect) === undefined
      ? undefined
      : // Under one name, so that all the fields which a row lacks share a statement.
        (load(row, {}, context, { ...info, fieldName: '' }) as Promise<Row>);
}
