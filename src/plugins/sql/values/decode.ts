// From what a database holds to what resolvers see, which is the same on both. A value that is not of the
// column's kind, as SQLite allows, is passed on for the field's own type to judge.
import type { Column } from '../database/catalog.js';
import type { Dialect } from '../database/dialect.js';
import { plainDecimal } from './decimal.js';
import { parseExactJson } from './json.js';
import { timeOf, timestampOf, timestampOfNumber } from './time.js';

/** For what `Dialect.read` selected. */
export function decodeCell(column: Column, cell: unknown): unknown {
  if (cell === null) return null;
  if (column.isList || column.kind === 'json') return decodeParsed(column, fromJson(cell));
  return column.kind === 'bytes' ? base64Of(cell as string) : decodeItem(column, cell);
}

/** For a row of the user's own, whose values may be the driver's, or decoded already. */
export function decodeGiven(column: Column, value: unknown, dialect: Dialect): unknown {
  if (value === null) return null;
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (column.isList || column.kind === 'json')
    return decodeParsed(
      column,
      dialect.name === 'sqlite' ? fromJson(value) : column.isList ? fromArrayText(value) : value,
    );
  return column.kind === 'bytes' ? value : decodeItem(column, value);
}

function decodeParsed(column: Column, value: unknown): unknown {
  if (column.kind === 'json' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => decodeParsed(column, item));
  if (column.kind === 'bytes')
    return typeof value === 'string' && value.startsWith('\\x') ? base64Of(value.slice(2)) : value;
  // SQLite has no scale for the items of a list.
  return column.kind === 'decimal' ? (plainDecimal(value) ?? value) : decodeItem(column, value);
}

function decodeItem(column: Column, given: unknown): unknown {
  const value = decodeByKind(column, given);
  if (column.numbersAs === 'string') return typeof value === 'number' ? String(value) : value;
  return column.numbersAs === 'number' && column.kind === 'decimal' && plainDecimal(value)
    ? Number(value)
    : value;
}

function decodeByKind(column: Column, value: unknown): unknown {
  if (column.enumValues) return column.enumValues.get(String(value)) ?? value;
  switch (column.kind) {
    case 'integer':
      if (typeof value === 'number' || value === '') return value;
      return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
    case 'float':
      return typeof value === 'string' && value !== '' ? Number(value) : value;
    case 'decimal':
      return plainDecimal(typeof value === 'number' ? withoutNoise(value) : value, column.scale) ?? value;
    case 'boolean':
      return typeof value === 'number' || typeof value === 'bigint' ? Number(value) !== 0 : value;
    case 'date':
      return (
        (typeof value === 'string'
          ? /^\d{4}-\d\d-\d\d(?=$|T| \d)/.exec(value)?.[0]
          : instantOf(value, true)?.slice(0, 10)) ?? value
      );
    case 'timestamp':
      return instantOf(value, column.isZoneless) ?? value;
    case 'time':
      return timeOf(value) ?? value;
    default:
      return value;
  }
}

/** pg makes a Date of a value that has no zone by taking it for local time. */
function instantOf(value: unknown, isZoneless: boolean | undefined): string | undefined {
  if (typeof value === 'number') return timestampOfNumber(value);
  if (!isZoneless || !(value instanceof Date)) return timestampOf(value);
  return timestampOf(new Date(value.getTime() - value.getTimezoneOffset() * 60_000));
}

/** A sum of REALs, such as 0.1 + 0.2, is off beyond the 15 digits that SQLite itself shows. */
function withoutNoise(value: number): number | string {
  return Number.isInteger(value) ? value : value.toPrecision(15);
}

function fromJson(cell: unknown): unknown {
  try {
    return typeof cell === 'string' ? parseExactJson(cell) : cell;
  } catch {
    return cell;
  }
}

/** pg leaves an array of an enum or a domain as PostgreSQL's text: `{a,"b c",NULL}`. */
function fromArrayText(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  const asJson = (token: string): string => {
    if (token === '{' || token === '}') return token === '{' ? '[' : ']';
    return token === 'NULL'
      ? 'null'
      : JSON.stringify(token[0] === '"' ? token.slice(1, -1).replace(/\\(.)/gs, '$1') : token);
  };
  return fromJson(value.replace(/[{}]|"(?:[^"\\]|\\.)*"|[^{},]+/gs, asJson));
}

function base64Of(hex: string): string {
  return Buffer.from(hex, 'hex').toString('base64');
}
