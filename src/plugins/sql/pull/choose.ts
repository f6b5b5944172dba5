// Which tables get a type, and why the others do not.
import { didYouMean, getOrCreate, schemaError } from '../../../plugin.js';
import {
  allNamed,
  namesOf,
  tablesIn,
  tablesNamed,
  usualKeyOf,
  type Column,
  type Table,
} from '../database/catalog.js';
import type { Existing } from './existing.js';
import { joinOf } from './keys.js';
import { isSecret } from './secrets.js';
import type { Chosen } from './subject.js';
import { pathOf, quoted, quotedList } from './words.js';

export interface Wishes {
  /** Names, `schema.table` or `schema.*`. Without any, all on the search path. */
  readonly tables: readonly string[];
  /** The columns that tell a table's or view's rows apart, by its name. */
  readonly keys: ReadonlyMap<string, readonly string[]>;
}

const BOOKKEEPING =
  /^_*((schema|django|prisma|knex|kysely|drizzle|sqlx|diesel_schema|typeorm|pg|ef)_?migrations?(_?(lock|history))?|migrations|ar_internal_metadata|alembic_version|flyway_schema_history|goose_db_version|databasechangelog(lock)?|sequelizemeta|spatial_ref_sys)$/i;

const REASONS = {
  view: 'a view has no key. Name the columns that tell its rows apart with --key <view>=<column,...>',
  keyless: 'no primary key. Name the columns that tell its rows apart with --key <table>=<column,...>',
  secret: 'the key looks like a secret. Name such a table with --table to pull it without its key',
  hidden: 'every column looks like a secret',
  bookkeeping: "a tool's own records. Name such a table with --table to pull it",
  emptied: 'its file is there, but empty. Delete the file to pull it',
};

export function choose(
  tables: readonly Table[],
  wishes: Wishes,
  existing: Existing,
  isEmptied: (table: Table) => boolean,
): { chosen: Chosen[]; notes: string[] } {
  const declared = new Map(
    [...wishes.keys].map(([name, columns]) => declaredKey(find(name, tables), columns)),
  );
  const isPattern = (name: string): boolean =>
    name.endsWith('.*') && tablesIn(name.slice(0, -2), tables).length > 0;
  const named = new Set([
    ...wishes.tables.filter((name) => !isPattern(name)).map((name) => find(name, tables)),
    ...declared.keys(),
  ]);
  const schemas =
    wishes.tables.length === 0
      ? [undefined]
      : wishes.tables.filter(isPattern).map((name) => name.slice(0, -2));
  const offered = new Set([...named, ...schemas.flatMap((schema) => tablesIn(schema, tables))]);

  const candidates: Chosen[] = [];
  const skipped = new Map<string, Table[]>();
  for (const table of tables.filter((one) => offered.has(one) && !existing.subjects.has(one))) {
    const key = declared.get(table) ?? keyOf(table);
    const reason = isEmptied(table) ? REASONS.emptied : reasonToSkip(table, key, named.has(table));
    if (reason) getOrCreate(skipped, reason, () => []).push(table);
    else candidates.push({ table, key: key! });
  }

  const typed = new Set([...candidates.map(({ table }) => table), ...existing.subjects.keys()]);
  const isOnlyJoin = (table: Table): boolean => {
    const join = named.has(table) ? undefined : joinOf(table, tables);
    return existing.joinTables.has(table)
      ? !named.has(table) && (join?.isPure ?? true)
      : !!join?.isPure && join.ends.every(({ target }) => typed.has(target));
  };
  const notes = [...skipped].flatMap(([reason, all]) => {
    const names = all.filter((table) => !isOnlyJoin(table)).map(pathOf);
    return names.length > 0 ? `Skipped ${quotedList(names)}: ${reason}.` : [];
  });
  const others = new Set(
    tables.filter((table) => !table.isOnPath && !typed.has(table)).map(({ schema }) => schema!),
  );
  if (wishes.tables.length === 0 && others.size > 0)
    notes.push(
      `Skipped the schemas ${quotedList([...others])}: not on the search path. Pull one with --table '<schema>.*'.`,
    );
  return { chosen: candidates.filter(({ table }) => !isOnlyJoin(table)), notes };
}

function reasonToSkip(
  table: Table,
  key: readonly Column[] | undefined,
  isNamed: boolean,
): string | undefined {
  if (!isNamed && BOOKKEEPING.test(table.name)) return REASONS.bookkeeping;
  if (!key) return table.isView ? REASONS.view : REASONS.keyless;
  if (table.columns.every((column) => isSecret(column, table))) return REASONS.hidden;
  return !isNamed && key.some((column) => isSecret(column, table)) ? REASONS.secret : undefined;
}

/** Cursors hold the key, so one with no secret in it comes first. */
function keyOf(table: Table): readonly Column[] | undefined {
  const isOpen = (key: readonly Column[]): boolean => !key.some((column) => isSecret(column, table));
  const primaryKey = table.primaryKey && isOpen(table.primaryKey) ? table.primaryKey : undefined;
  return usualKeyOf({ primaryKey, uniqueKeys: table.uniqueKeys.filter(isOpen) }) ?? usualKeyOf(table);
}

function find(name: string, tables: readonly Table[]): Table {
  const found = tablesNamed(name, undefined, tables);
  if (found.length === 1) return found[0]!;
  const like = allNamed(name, tables);
  throw schemaError(
    `The database has ${found.length === 0 ? 'no table' : 'more than one table like'} ${quoted(name)}.`,
    like.length > 0
      ? `Write ${like.map((table) => quoted(pathOf(table))).join(' or ')}.`
      : didYouMean(name, tables.map(pathOf), 'Run pull with --dry-run alone to see its tables.'),
  );
}

function declaredKey(table: Table, names: readonly string[]): [Table, Column[]] {
  const columns = names.map((name) => {
    const [column, another] = allNamed(name, table.columns);
    if (!column || another)
      throw schemaError(
        `${quoted(table.name)} has no column ${quoted(name)}.`,
        didYouMean(name, namesOf(table.columns), `Its columns are ${quotedList(namesOf(table.columns))}.`),
      );
    if (column.isList || column.kind === 'json')
      throw schemaError(`${quoted(column.name)} has no order, so it cannot be a key.`);
    return column;
  });
  return [table, [...new Set(columns)]];
}
