import type { Column, ColumnKind, Table } from '../catalog.js';
import type { RunQuery } from '../dialect.js';

// One JSON text for each table, which no type parser or plugin of the user's can change.
// `base` follows domains and arrays down to the type that they hold.
const TABLES = `
  with recursive step(start, type, modifier, is_list, not_null, has_default) as (
    select oid, oid, -1, false, false, false from pg_type
    where oid in (select atttypid from pg_attribute)
    union all
    select s.start, case when t.typtype = 'd' then t.typbasetype else t.typelem end,
      greatest(s.modifier, t.typtypmod), s.is_list or t.typtype <> 'd',
      s.not_null or (t.typnotnull and not s.is_list), s.has_default or t.typdefault is not null
    from step s join pg_type t on t.oid = s.type
    where t.typtype = 'd' or (t.typcategory = 'A' and t.typelem <> 0)
  ), base as (
    select s.*, t.typname, t.typtype, t.typcategory from step s join pg_type t on t.oid = s.type
    where t.typtype <> 'd' and not (t.typcategory = 'A' and t.typelem <> 0)
  )
  select json_build_object(
    'id', c.oid, 'name', c.relname, 'schema', n.nspname, 'isOnPath', pg_table_is_visible(c.oid),
    'isView', c.relkind in ('v', 'm'), 'comment', obj_description(c.oid, 'pg_class'),
    'columns', (
      select json_agg(json_build_object(
        'name', a.attname, 'position', a.attnum, 'declared', format_type(a.atttypid, a.atttypmod),
        'base', b.typname, 'category', b.typcategory, 'cast', format_type(b.type, -1), 'isList', b.is_list,
        'modifier', greatest(a.atttypmod, b.modifier), 'isNullable', not (a.attnotnull or b.not_null),
        'hasDefault', a.atthasdef or a.attidentity <> '' or b.has_default,
        'isGenerated', a.attgenerated <> '' or a.attidentity = 'a', 'comment', col_description(c.oid, a.attnum),
        'isOrdered', b.typtype in ('r', 'm') or exists (
          select 1 from pg_opclass o join pg_am m on m.oid = o.opcmethod
          where o.opcintype = b.type and m.amname = 'btree'),
        'labels', (select json_agg(enumlabel order by enumsortorder) from pg_enum where enumtypid = b.type)
      ) order by a.attnum)
      from pg_attribute a join base b on b.start = a.atttypid
      where a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped
        and has_column_privilege(c.oid, a.attnum, 'select')),
    'indexes', (
      select json_agg(json_build_object(
        'isPrimary', i.indisprimary, 'isUnique', i.indisunique, 'columns', (i.indkey::int2[])[0:i.indnkeyatts - 1]
      ) order by i.indisprimary desc, i.indnkeyatts, i.indexrelid::regclass::text)
      from pg_index i where i.indrelid = c.oid and i.indisvalid and i.indpred is null),
    'foreignKeys', (
      select json_agg(json_build_object(
        'columns', conkey, 'target', confrelid, 'references', confkey,
        'mayDangle', not convalidated or row_security_active(confrelid)
      ) order by conkey)
      from pg_constraint where conrelid = c.oid and contype = 'f' and conparentid = 0)
  )::text as found
  from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where c.relkind in ('r', 'p', 'v', 'm', 'f') and not c.relispartition
    and n.nspname <> 'information_schema' and n.nspname !~ '^pg_' and has_schema_privilege(n.oid, 'usage')
  order by n.nspname, c.relname`;

interface FoundColumn extends Pick<
  Column,
  'name' | 'position' | 'declared' | 'isList' | 'isNullable' | 'hasDefault' | 'isGenerated'
> {
  readonly base: string;
  readonly category: string;
  readonly cast: string;
  readonly modifier: number;
  readonly isOrdered: boolean;
  readonly labels: string[] | null;
  readonly comment: string | null;
}

interface FoundTable extends Pick<Table, 'name' | 'schema' | 'isOnPath' | 'isView'> {
  readonly id: string;
  readonly comment: string | null;
  readonly columns: FoundColumn[] | null;
  readonly indexes: { isPrimary: boolean; isUnique: boolean; columns: number[] }[] | null;
  readonly foreignKeys:
    { columns: number[]; target: string; references: number[]; mayDangle: boolean }[] | null;
}

const KINDS = new Map<string, ColumnKind>(
  Object.entries({
    int2: 'integer',
    int4: 'integer',
    int8: 'integer',
    float4: 'float',
    float8: 'float',
    numeric: 'decimal',
    money: 'decimal',
    bool: 'boolean',
    date: 'date',
    time: 'time',
    timestamp: 'timestamp',
    timestamptz: 'timestamp',
    json: 'json',
    jsonb: 'json',
    uuid: 'uuid',
    bytea: 'bytes',
  } as const),
);

/** Only what the connection's role may select. */
export async function readCatalog(run: RunQuery): Promise<Table[]> {
  const found = (await run(TABLES))
    .map((row) => JSON.parse(row.found as string) as FoundTable)
    .filter(({ columns }) => columns !== null);
  const tables = new Map(found.map((table) => [table.id, tableOf(table)]));
  for (const { id, foreignKeys } of found) {
    const table = tables.get(id)!;
    for (const key of foreignKeys ?? []) {
      const target = tables.get(key.target);
      const columns = columnsAt(key.columns, table.columns);
      const references = target && columnsAt(key.references, target.columns);
      if (target && columns && references)
        table.foreignKeys.push({ columns, target, references, mayDangle: key.mayDangle });
    }
  }
  return [...tables.values()];
}

function tableOf(found: FoundTable): Table {
  const { name, schema, isOnPath, isView } = found;
  const columns = found.columns!.map(columnOf);
  const indexes = found.indexes ?? [];
  const primary = indexes.find(({ isPrimary }) => isPrimary);
  return {
    name,
    schema,
    isOnPath,
    isView,
    comment: found.comment ?? undefined,
    columns,
    primaryKey: primary && columnsAt(primary.columns, columns),
    uniqueKeys: indexes
      .filter(({ isUnique }) => isUnique)
      .map((index) => columnsAt(index.columns, columns))
      .filter((key) => key !== undefined),
    indexed: indexes.flatMap((index) => columnsAt(index.columns.slice(0, 1), columns) ?? []),
    foreignKeys: [],
  };
}

function columnOf({ base, category, cast, modifier, isOrdered, labels, ...common }: FoundColumn): Column {
  const kind = KINDS.get(base) ?? (category === 'E' ? 'enum' : category === 'S' ? 'text' : 'other');
  const column = {
    ...common,
    kind,
    labels: labels ?? undefined,
    comment: common.comment ?? undefined,
    operandType: cast,
  };
  // As int8, an operand beyond the column's range is no error.
  if (kind === 'integer') return { ...column, operandType: 'int8', isWide: base === 'int8' };
  if (base === 'money') return { ...column, operandType: 'numeric', needsCast: true, scale: 2 };
  // The low 11 bits hold the scale, with its sign.
  if (base === 'numeric' && modifier >= 4)
    return { ...column, scale: Math.max(0, ((modifier - 4) << 21) >> 21) };
  if (kind === 'other' && !isOrdered) return { ...column, operandType: 'text', needsCast: true };
  return base === 'timestamp' ? { ...column, isZoneless: true } : column;
}

/** Undefined if one is an expression, or may not be read. */
function columnsAt(positions: readonly number[], among: readonly Column[]): Column[] | undefined {
  const found = positions.map((position) => among.find((column) => column.position === position));
  return found.every((column) => column !== undefined) ? found : undefined;
}
