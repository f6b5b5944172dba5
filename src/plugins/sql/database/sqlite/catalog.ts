import { allNamed, type Column, type ColumnKind, type Table } from '../catalog.js';
import type { Cells, RunQuery } from '../dialect.js';

const TABLES = `
  select l.name, l.type, l.wr as withoutrowid, m.sql from pragma_table_list l join sqlite_master m on m.name = l.name
  where l.schema = 'main' and l.type in ('table', 'view', 'virtual') and m.type <> 'trigger'
    and l.name not like 'sqlite\\_%' escape '\\'
  order by l.name`;
const COLUMNS = `select cid, name, type, "notnull" as required, dflt_value as fallback, pk, hidden from pragma_table_xinfo(?) where hidden <> 1`;
const INDEXES = `
  select l.name as id, l."unique" as isunique, l.origin, i.cid from pragma_index_list(?) l, pragma_index_info(l.name) i
  where not l.partial order by l.name, i.seqno`;
const FOREIGN_KEYS = `select id, "table" as target, "from" as own, "to" as far from pragma_foreign_key_list(?) order by id, seq`;

/** The first that a declared type matches. SQLite itself tells only the last five apart. */
const KINDS: readonly (readonly [RegExp, ColumnKind])[] = [
  [/JSON|\[\]$/i, 'json'],
  [/^(BOOL|BIT\b)/i, 'boolean'],
  [/DATETIME|TIMESTAMP/i, 'timestamp'],
  [/^DATE\b/i, 'date'],
  [/^TIME\b/i, 'time'],
  [/INT/i, 'integer'],
  [/CHAR|CLOB|TEXT|STRING|UUID|GUID/i, 'text'],
  [/BLOB|BINARY/i, 'bytes'],
  [/REAL|FLOA|DOUB/i, 'float'],
  [/NUM|DEC|MONEY/i, 'decimal'],
];

export async function readCatalog(run: RunQuery): Promise<Table[]> {
  const tables: Table[] = [];
  for (const found of await run(TABLES)) {
    // A view over a dropped table, or a virtual table without its module, must not hide the rest.
    const columns = await run(COLUMNS, [found.name]).catch((error: unknown) => {
      if (found.type === 'table') throw error;
      return [];
    });
    if (columns.length > 0) tables.push(tableOf(found, columns, await run(INDEXES, [found.name])));
  }
  for (const table of tables) {
    for (const parts of groupsOf(await run(FOREIGN_KEYS, [table.name]))) {
      const [target] = allNamed(parts[0]!.target as string, tables);
      const named = (side: string, among: readonly Column[]): Column[] =>
        parts.flatMap((part) => allNamed(part[side] as string, among).slice(0, 1));
      const references =
        target && (parts[0]!.far === null ? target.primaryKey : named('far', target.columns));
      if (target && references?.length === parts.length)
        table.foreignKeys.unshift({ columns: named('own', table.columns), target, references });
    }
  }
  return tables;
}

function tableOf(found: Cells, foundColumns: readonly Cells[], foundIndexes: readonly Cells[]): Table {
  const inKey = foundColumns.filter(({ pk }) => Number(pk) > 0).sort((a, b) => Number(a.pk) - Number(b.pk));
  const isRowId =
    inKey.length === 1 && /^INTEGER$/i.test(inKey[0]!.type as string) && !Number(found.withoutrowid);
  const columns = foundColumns.map((column) =>
    columnOf(column, isRowId && column === inKey[0], found.sql as string),
  );
  const at = ({ cid }: Cells): Column | undefined => columns.find(({ position }) => position === Number(cid));
  const primaryKey = inKey.length > 0 ? inKey.map((column) => at(column)!) : undefined;
  const indexes = groupsOf(foundIndexes);
  const others = indexes
    .filter(([first]) => Number(first!.isunique) && first!.origin !== 'pk')
    .map((parts) => parts.map(at))
    .filter((key): key is Column[] => !key.includes(undefined));
  return {
    name: found.name as string,
    schema: undefined,
    isOnPath: true,
    isView: found.type === 'view',
    columns,
    primaryKey,
    uniqueKeys: primaryKey ? [primaryKey, ...others] : others,
    indexed: [primaryKey?.[0], ...indexes.map(([first]) => at(first!))].filter(
      (column) => column !== undefined,
    ),
    foreignKeys: [],
  };
}

function columnOf(found: Cells, isRowId: boolean, definition: string): Column {
  const [name, declared] = [found.name as string, found.type as string];
  const kind = KINDS.find(([pattern]) => pattern.test(declared))?.[1] ?? 'any';
  const size = /\(\s*\d+\s*(?:,\s*(\d+)\s*)?\)/.exec(declared);
  return {
    name,
    position: Number(found.cid),
    kind,
    isList: false,
    declared: declared || 'no type',
    isNullable: !Number(found.required) && !Number(found.pk),
    hasDefault: isRowId || found.fallback !== null || Number(found.hidden) > 0,
    isGenerated: Number(found.hidden) > 0,
    isWide: /BIG|INT8/i.test(declared),
    scale: kind === 'decimal' && size ? Number(size[1] ?? 0) : undefined,
    labels: kind === 'text' ? labelsOf(name, definition) : undefined,
    hasTextAffinity: !/INT/i.test(declared) && /CHAR|CLOB|TEXT/i.test(declared),
  };
}

/** `check (mood in ('sad', 'glad'))` is how an enum is written in SQLite. */
function labelsOf(name: string, definition: string): string[] | undefined {
  const checks = definition.matchAll(
    /check\s*\(\s*["`[]?(\w+)["`\]]?\s+in\s*\(((?:\s*'(?:[^']|'')*'\s*,)*\s*'(?:[^']|'')*'\s*)\)\s*\)/gi,
  );
  const list = [...checks].find(([, column]) => column!.toLowerCase() === name.toLowerCase())?.[2];
  return list?.match(/'(?:[^']|'')*'/g)?.map((label) => label.slice(1, -1).replaceAll("''", "'"));
}

function groupsOf(rows: readonly Cells[]): Cells[][] {
  return [...new Set(rows.map(({ id }) => id))].map((id) => rows.filter((row) => row.id === id));
}
