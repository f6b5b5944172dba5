import { isRecord } from '../../../../plugin.js';
import type { Value } from '../../values/parse.js';
import type { Column } from '../catalog.js';
import { exists, type Cell, type Dialect, type Violation } from '../dialect.js';
import { readCatalog } from './catalog.js';

const VIOLATIONS = new Map<unknown, Violation>([
  ['23505', 'unique'],
  ['23P01', 'unique'],
  ['23503', 'foreign key'],
  ['23001', 'foreign key'],
  ['23502', 'not null'],
  ['23514', 'check'],
  // A missing grant, or a policy.
  ['42501', 'denied'],
  // A serialisation failure, a deadlock, and a lock that was not had in time.
  ['40001', 'conflict'],
  ['40P01', 'conflict'],
  ['55P03', 'conflict'],
  // Too long for its index.
  ['54000', 'value'],
  // Text that is not of the type, or is out of its range. A view's division by zero is not among them.
  ...[
    '22001',
    '22003',
    '22007',
    '22008',
    '22009',
    '22015',
    '22021',
    '22023',
    '22026',
    '2202E',
    '22P02',
    '22P05',
  ].map((code) => [code, 'value'] as const),
]);

export const postgres: Dialect = {
  name: 'postgres',
  readCatalog,
  // The time of its start tells servers apart, and needs no privilege.
  identityQuery: `select concat_ws(' ', current_database(), current_user, current_schemas(false), extract(epoch from pg_postmaster_start_time())) as id`,
  placeholder: (number) => `$${number}`,
  finish: (text, parameters) => [text, parameters],

  read({ kind, isList, isWide, needsCast, operandType }, expression) {
    if (isList)
      return `to_json(${expression}${kind === 'other' ? '::text[]' : needsCast ? `::${operandType}[]` : ''})::text`;
    if (kind === 'boolean' || (kind === 'integer' && !isWide)) return expression;
    // JSON has ISO dates whatever DateStyle says.
    if (kind === 'date' || kind === 'timestamp') return `to_json(${expression}) #>> '{}'`;
    if (kind === 'bytes') return `encode(${expression}, 'hex')`;
    // A cast to text would add "/32" to an address.
    if (kind === 'other') return `case when ${expression}::text is not null then concat(${expression}) end`;
    return needsCast ? `${expression}::${operandType}::text` : `${expression}::text`;
  },
  comparable: ({ needsCast, operandType }, expression) =>
    needsCast ? `${expression}::${operandType}` : expression,
  operandOf: (_column, value) => value as Cell,
  storedOf: (_column, value) => value as Cell,
  bind: (column, cell, statement) =>
    `${statement.parameter(parameterOf(column, cell))}::${column.operandType}`,
  bindForWriting(column, value, statement) {
    const each = (item: Value | null): unknown =>
      Array.isArray(item) ? item.map(each) : item === null ? null : parameterOf(column, item as Cell);
    const placeholder = statement.parameter(each(value));
    // The text of money depends on the locale.
    return column.kind === 'decimal' && !column.isList ? `${placeholder}::numeric` : placeholder;
  },

  isIn: (column, expression, cells, statement) =>
    `${expression} = any(${statement.parameter(cells.map((cell) => parameterOf(column, cell)))}::${column.operandType}[])`,
  hasText: (expression, text, isPrefix, statement) =>
    `${expression}::text like ${statement.parameter(`${isPrefix ? '' : '%'}${text.replace(/[\\%_]/g, '\\$&')}%`)}`,
  keyTable(columns, keys, statement) {
    const lists = columns.map(
      (column, index) =>
        `${statement.parameter(keys.map((key) => parameterOf(column, key[index]!)))}::${column.operandType}[]`,
    );
    const names = columns.map((_column, index) => `k${index}`);
    return {
      source: `unnest(${lists.join(', ')}) with ordinality p(${names.join(', ')}, i)`,
      index: '(p.i::int4 - 1)',
      order: 'p.i',
      columns: names.map((name) => `p.${name}`),
    };
  },
  semiJoin(join) {
    if (!join.lacksIndex) return exists(join);
    // Under an "or", rows that are too many to hash would be read again for each row at hand.
    const keys = join.inner.map((column, index) => `${column} as k${index}`);
    return exists({
      ...join,
      inner: keys.map((_key, index) => `d.k${index}`),
      source: `(select distinct ${keys.join(', ')} from ${join.source} where ${join.where}) d`,
      where: '1 = 1',
    });
  },

  violationIn: (error) => (isRecord(error) ? VIOLATIONS.get(error.code) : undefined),
};

function parameterOf({ kind }: Column, cell: Cell): Cell {
  return kind === 'bytes' ? `\\x${cell}` : cell;
}
