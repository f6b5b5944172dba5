import { messageOf } from '../../../../plugin.js';
import { BadValue, type Value } from '../../values/parse.js';
import { significantDigits } from '../../values/decimal.js';
import { LARGEST_DAY, LARGEST_SECOND, microsecondsOf } from '../../values/time.js';
import type { Column } from '../catalog.js';
import { exists, type Cell, type Dialect, type Violation } from '../dialect.js';
import { readCatalog } from './catalog.js';

/** No name can hold this. */
const MARK = '\0';
const SAFE = Number.MAX_SAFE_INTEGER;
/** What a REAL is sure to keep. */
const REAL_DIGITS = 15;

// By the message, which every driver passes on.
const VIOLATIONS: readonly (readonly [RegExp, Violation])[] = [
  [/UNIQUE constraint failed/, 'unique'],
  [/FOREIGN KEY constraint failed/, 'foreign key'],
  [/NOT NULL constraint failed/, 'not null'],
  [/CHECK constraint failed/, 'check'],
  [/datatype mismatch|cannot store \w+ value in/, 'value'],
  [/database is locked/, 'conflict'],
  [/attempt to write a readonly database/, 'denied'],
];

export const sqlite: Dialect = {
  name: 'sqlite',
  readCatalog,
  identityQuery: `select file as id from pragma_database_list where name = 'main'`,
  placeholder: (number) => `${MARK}${number}${MARK}`,
  // Not every driver takes numbered parameters.
  finish(text, parameters) {
    const parts = text.split(MARK);
    const inOrder: unknown[] = [];
    for (let index = 1; index < parts.length; index += 2) {
      inOrder.push(parameters[Number(parts[index]) - 1]);
      parts[index] = '?';
    }
    return [parts.join(''), inOrder];
  },

  read({ kind, hasTextAffinity }, value) {
    if (kind === 'bytes') return `case when ${value} is not null then hex(${value}) end`;
    if (hasTextAffinity) return value;
    return `case when typeof(${value}) = 'integer' and ${value} not between -${SAFE} and ${SAFE} then cast(${value} as text) else ${value} end`;
  },
  comparable({ kind, hasTextAffinity }, value) {
    if (kind === 'timestamp') return microseconds(value);
    if (kind === 'date')
      return `case typeof(${value}) when 'text' then substr(${value}, 1, 10) else date(${microseconds(value)} / 1e6, 'unixepoch') end`;
    return hasTextAffinity && (kind === 'integer' || kind === 'decimal')
      ? `cast(${value} as numeric)`
      : value;
  },
  operandOf(column, value) {
    if (column.kind === 'timestamp') return microsecondsOf(value as string);
    return column.kind === 'integer' || column.kind === 'decimal'
      ? numberOf(value as string)
      : (value as Cell);
  },
  storedOf,
  bind(column, cell, statement) {
    const placeholder = statement.parameter(bindable(cell));
    return column.kind === 'bytes' && !column.isList ? `unhex(${placeholder})` : placeholder;
  },
  bindForWriting: (column, value, statement) => sqlite.bind(column, storedOf(column, value), statement),

  isIn: (column, expression, cells, statement) =>
    `${expression} in (select ${fromJson(column, 'value')} from json_each(${statement.parameter(jsonOf(cells))}))`,
  // LIKE would ignore the case of ASCII letters.
  hasText: (expression, text, isPrefix, statement) =>
    `instr(${expression}, ${statement.parameter(text)}) ${isPrefix ? '= 1' : '> 0'}`,
  keyTable: (columns, keys, statement) => ({
    source: `json_each(${statement.parameter(`[${keys.map(jsonOf).join()}]`)}) p`,
    index: 'p.key',
    order: 'p.key',
    columns: columns.map((column, index) => fromJson(column, `(p.value ->> ${index})`)),
  }),
  // A correlated search of many rows would run once for each row at hand.
  semiJoin: (join) =>
    join.isToMany
      ? `(${join.outer.join(', ')}) in (select ${join.inner.join(', ')} from ${join.source} where ${join.where})`
      : exists(join),

  violationIn: (error) => VIOLATIONS.find(([pattern]) => pattern.test(messageOf(error)))?.[1],
};

/** A boolean would abort the process, and a whole number would be bound as a REAL. */
export function bindable(value: unknown): unknown {
  return typeof value === 'boolean' || Number.isSafeInteger(value) ? BigInt(value as number) : value;
}

function storedOf(column: Column, value: Value): Cell {
  const { kind, hasTextAffinity } = column;
  if (column.isList) return listOf(column, value);
  if (kind === 'timestamp') return (value as string).replace('T', ' ').replace(/(\.000)?Z$/, '');
  if ((kind !== 'integer' && kind !== 'decimal') || hasTextAffinity) return value as Cell;
  const number = numberOf(value as string);
  if (typeof number === 'number' && significantDigits(value as string) > REAL_DIGITS)
    throw new BadValue(`may have at most ${REAL_DIGITS} significant digits`);
  return number;
}

function listOf(column: Column, value: Value | null): string {
  if (Array.isArray(value)) return `[${(value as Value[]).map((item) => listOf(column, item)).join()}]`;
  return ['integer', 'decimal', 'json'].includes(column.kind) ? String(value) : JSON.stringify(value);
}

function numberOf(digits: string): bigint | number {
  const whole = digits.includes('.') ? undefined : BigInt(digits);
  return whole !== undefined && BigInt.asIntN(64, whole) === whole ? whole : Number(digits);
}

function jsonOf(cells: readonly Cell[]): string {
  return `[${cells.map((cell) => (typeof cell === 'bigint' ? cell : JSON.stringify(cell))).join()}]`;
}

/** Without an affinity, so that it takes the column's. */
function fromJson({ kind }: Column, value: string): string {
  return kind === 'bytes' ? `unhex(${value})` : `+${value}`;
}

/** Since 1970, from any of the ways in which SQLite's users store a time. Its own functions keep only milliseconds. */
function microseconds(value: string): string {
  const rest = `substr(${value}, 20)`;
  const fraction = `case when ${rest} like '.%' then cast(round(cast(${rest} as real) * 1e6) as integer) else 0 end`;
  const whole = `case when ${rest} like '.%' then substr(${value}, 1, 19) || ltrim(${rest}, '.0123456789') else ${value} end`;
  return `cast(case
    when typeof(${value}) = 'text' then strftime('%s', ${whole}) * 1000000 + ${fraction}
    when typeof(${value}) = 'real' and abs(${value}) < ${LARGEST_DAY} then round((${value} - 2440587.5) * 864e5) * 1000
    when abs(${value}) < ${LARGEST_SECOND} then round(${value} * 1000) * 1000
    else round(${value}) * 1000 end as integer)`;
}
