// From what a client or a rule gives to what a column can take.
import { toJson } from '../../../plugin.js';
import { allNamed, type Column, type ColumnKind } from '../database/catalog.js';
import { plainDecimal } from './decimal.js';
import { dateOf, timeOf, timestampOf } from './time.js';

/** Integers, decimals, times and JSON are text, and bytes are hexadecimal. */
export type Value = string | number | boolean | readonly (Value | null)[];

/** Its message goes on from the name of the input: "must be a whole number". */
export class BadValue extends Error {}

const UUID = /^[\da-f]{8}(-?[\da-f]{4}){3}-?[\da-f]{12}$/i;

const PARSERS: Record<ColumnKind, readonly [expected: string, parse: (value: unknown) => Value | undefined]> =
  {
    text: ['text', textOf],
    enum: ['text', textOf],
    other: ['text', (value) => textOf(value instanceof URL ? value.href : value)],
    any: ['text or a number', (value) => (typeof value === 'number' ? value : textOf(value))],
    integer: ['a whole number of at most 64 bits', integerOf],
    float: ['a number', (value) => [Number(plainDecimal(value))].find(Number.isFinite)],
    decimal: ['a number', (value) => plainDecimal(value)],
    boolean: ['true or false', (value) => (typeof value === 'boolean' ? value : undefined)],
    date: ['a date such as 2024-12-31', dateOf],
    time: ['a time such as 23:59:00', timeOf],
    timestamp: ['a time such as 2024-12-31T23:59:00Z', timestampOf],
    json: ['JSON', (value) => toJson(value)],
    uuid: ['a UUID', (value) => (typeof value === 'string' && UUID.test(value) ? value : undefined)],
    bytes: ['base64', hexOf],
  };

/** Throws a `BadValue`. */
export function parseValue(column: Column, value: unknown): Value {
  if (!column.isList) return parseItem(column, value);
  if (!Array.isArray(value)) throw new BadValue('must be a list');
  return value.map((item: unknown) => {
    if (item === null || item === undefined) return null;
    return Array.isArray(item) && column.kind !== 'json' ? parseValue(column, item) : parseItem(column, item);
  });
}

/** Undefined in place of a `BadValue`, for where such a value just matches no row. */
export function unlessBad<T>(convert: () => T): T | undefined {
  try {
    return convert();
  } catch (error) {
    if (error instanceof BadValue) return undefined;
    throw error;
  }
}

function parseItem({ kind, enumValues, labels }: Column, given: unknown): Value {
  const [expected, parse] = PARSERS[kind];
  const value = parse([...(enumValues ?? [])].find(([, internal]) => internal === given)?.[0] ?? given);
  if (value === undefined) throw new BadValue(`must be ${expected}`);
  if (!labels || labels.includes(value as string)) return value;
  // An enum's value, for a column that has no field to say what it stands for.
  const [label, another] = allNamed(
    value as string,
    labels.map((name) => ({ name })),
  );
  if (!label || another || !/^[A-Z][A-Z\d_]*$/.test(value as string))
    throw new BadValue('is not a known value');
  return label.name;
}

function textOf(value: unknown): string | undefined {
  if (typeof value === 'bigint' || Number.isFinite(value)) return String(value as number);
  if (typeof value !== 'string') return undefined;
  // PostgreSQL refuses the first, and both would store something else for the second.
  if (value.includes('\0') || !value.isWellFormed())
    throw new BadValue('holds a character that cannot be stored');
  return value;
}

function integerOf(value: unknown): string | undefined {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? String(value) : undefined;
  const text = typeof value === 'bigint' ? String(value) : value;
  if (typeof text !== 'string' || !/^-?\d{1,19}$/.test(text)) return undefined;
  const whole = BigInt(text);
  return BigInt.asIntN(64, whole) === whole ? String(whole) : undefined;
}

function hexOf(value: unknown): string | undefined {
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  return typeof value === 'string' && /^[\w+/-]*={0,2}$/.test(value)
    ? Buffer.from(value, 'base64').toString('hex')
    : undefined;
}
