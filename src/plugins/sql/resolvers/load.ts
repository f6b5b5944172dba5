// One statement for all the keys of a level.
import { isNonNullType, type GraphQLResolveInfo } from 'graphql';
import type { Cell } from '../database/dialect.js';
import { notFound } from '../errors.js';
import type { BoundField } from '../model/bind-field.js';
import { Access } from '../query/access.js';
import { readOrder } from '../query/order.js';
import type { Match, Rows } from '../query/row-source.js';
import { Select } from '../query/select.js';
import type { Args } from './inherited.js';
import { Paging } from './paging.js';
import { Row } from './rows.js';
import { byKey, conditionOf, distinct, read, type Source } from './source.js';
import { wantedOf } from './wanted.js';

/** Calls of one field that have the same arguments and inherit the same values. */
export interface Level {
  readonly field: BoundField;
  readonly args: Args;
  readonly context: unknown;
  readonly infos: readonly GraphQLResolveInfo[];
  /** One for each call. Null matches no row. */
  readonly keys: readonly (readonly Cell[] | null)[];
  /** Undefined for @list, whose keys are empty. */
  readonly link: Omit<Match, 'keys'> | undefined;
}

export async function loadRecords(level: Level, source: Source): Promise<unknown[]> {
  const { field, infos } = level;
  const { entity } = field;
  const { access, rows, keys, places } = prepare(level, source);
  const { columns, isWhole } = wantedOf(field, infos, source.isPlain);
  if (access.needsSettling) await access.settle();
  const limit = source.allowances.of(infos[0]!).limitFor(field.isUnique ? keys.length : Infinity);
  const found =
    keys.length === 0
      ? []
      : await read(
          source,
          infos[0]!,
          (statement) => new Select(rows, source.database.dialect, statement).all(columns) + limit,
        );
  const records = byKey(found).map((group) =>
    group!.length === 1
      ? new Row(entity, group![0]!, isWhole)
      : new Error(`${field.coordinate} found ${group!.length} rows, but returns one.`),
  );
  const isRequired = field.action === 'find' && isNonNullType(field.field.type);
  return places.map((place) => records[place!] ?? (isRequired ? notFound(entity.name) : null));
}

export async function loadPages(level: Level, source: Source): Promise<unknown[]> {
  const { field, args, infos } = level;
  const { entity, orderBy } = field;
  const { dialect } = source.database;
  const info = infos[0]!;
  const { access, rows, keys, places } = prepare(level, source);
  const wanted = wantedOf(field, infos, source.isPlain);
  const terms = readOrder(orderBy && args[orderBy.name], orderBy?.name ?? '', entity, access, dialect);
  const paging = new Paging(field, args, info, terms, wanted, source.cursorKeys);
  if (access.needsSettling) await access.settle();

  const limit = keys.length > 1 ? source.allowances.of(info).limitFor(keys.length * paging.window.limit) : '';
  const ask = (isNeeded: boolean, write: (select: Select) => string): ReturnType<typeof read> | [] =>
    isNeeded && keys.length > 0
      ? read(source, info, (statement) => write(new Select(rows, dialect, statement)))
      : [];
  // The count of a single list comes with its rows, which saves a round trip.
  const withCount = wanted.needsCount && wanted.needsRows && keys.length === 1;
  const count = (isNeeded: boolean): ReturnType<typeof ask> => ask(isNeeded, (select) => select.count());
  const [found, apart] = await Promise.all([
    ask(wanted.needsRows, (select) => select.page(wanted.columns, { ...paging.window, withCount }) + limit),
    count(wanted.needsCount && !withCount),
  ]);
  const counted = !withCount ? apart : found.length > 0 ? found : await count(paging.mayMissAllRows);
  const [pages, counts] = [byKey(found), byKey(counted)];
  const resultAt = (place: number): unknown =>
    paging.resultOf(pages[place] ?? [], wanted.needsCount ? Number(counts[place]?.[0]!.n ?? 0) : undefined);
  const results = keys.map((_key, place) => resultAt(place));
  return places.map((place) => (place === undefined ? resultAt(-1) : results[place]));
}

function prepare(
  { field, args, context, infos, keys: given, link }: Level,
  { scopes }: Source,
): ReturnType<typeof distinct> & { access: Access; rows: Rows } {
  const access = new Access(context, scopes.at(infos[0]!)?.values);
  const { keys, places } = distinct(given);
  const linkWhere = field.relation ? access.linksOf(field.relation) : true;
  const rows = {
    entity: field.entity,
    where: conditionOf(field, args, access),
    match: link && { ...link, keys, linkWhere },
  };
  return { access, rows, keys, places };
}
