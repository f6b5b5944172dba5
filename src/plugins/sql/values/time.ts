// Dates and times as text, since a Date has no microseconds. Each function gives undefined for what is none.

const TIMESTAMP =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(?:\.(\d+))?)?)? ?(?:Z|([+-])(\d\d)(?::?(\d\d))?(?::(\d\d))?)?$/i;
/** Most that PostgreSQL or this file gives: no shift to make, and a day that every month has. */
const IN_UTC =
  /^((?!0000)\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d)(?:\.(?=\d)(\d{0,5}[1-9])?0*)?(?:Z|\+00:00)?$/;
const TIME = /^((?:[01]\d|2[0-3]):[0-5]\d)(?::([0-5]\d)(?:\.(\d{1,6}))?)?$/;

/** A stored number with a fraction below this counts Julian days. */
export const LARGEST_DAY = 1e7;
/** A stored number below this counts seconds, and one above it milliseconds. */
export const LARGEST_SECOND = 1e11;

/** In UTC, with three to six places: `2021-01-01T00:00:00.000Z`. Text with no zone is taken as UTC. */
export function timestampOf(value: unknown): string | undefined {
  if (value instanceof Date)
    return Number.isNaN(value.getTime()) ? undefined : timestampOf(value.toISOString());
  if (typeof value !== 'string') return undefined;
  const simple = IN_UTC.exec(value);
  if (simple) return `${simple[1]}.${simple[2]?.padEnd(3, '0') ?? '000'}Z`;
  const parts = TIMESTAMP.exec(value);
  if (!parts) return undefined;
  const [, day, minute = '00:00', second = '00', fraction = '', sign, ...offset] = parts;
  if (!isDay(day!) || minute > '23:59' || minute[3]! > '5' || second > '59') return undefined;
  const [hours = 0, minutes = 0, seconds = 0] = offset.map((part) => Number(part ?? 0));
  if (hours > 23 || minutes > 59) return undefined;
  const shift = (hours * 3600 + minutes * 60 + seconds) * (sign === '-' ? -1000 : 1000);
  const local = `${day}T${minute}:${second}`;
  const whole = shift === 0 ? local : new Date(Date.parse(`${local}Z`) - shift).toISOString().slice(0, -5);
  if (whole.length !== local.length || whole.startsWith('0000')) return undefined;
  return `${whole}.${fraction.slice(0, 6).replace(/0+$/, '').padEnd(3, '0')}Z`;
}

export function timestampOfNumber(stored: number): string | undefined {
  const size = Math.abs(stored);
  if (size < LARGEST_DAY && !Number.isInteger(stored))
    return timestampOf(new Date(Math.round((stored - 2440587.5) * 864e5)));
  return timestampOf(new Date(Math.round(size < LARGEST_SECOND ? stored * 1000 : stored)));
}

export function microsecondsOf(timestamp: string): bigint {
  const fraction = timestamp.slice(20, -1).padEnd(6, '0');
  return BigInt(Date.parse(`${timestamp.slice(0, 19)}Z`)) * 1000n + BigInt(fraction);
}

export function dateOf(value: unknown): string | undefined {
  if (value instanceof Date) return timestampOf(value)?.slice(0, 10);
  return typeof value === 'string' && /^\d{4}-\d\d-\d\d$/.test(value) && isDay(value) ? value : undefined;
}

export function timeOf(value: unknown): string | undefined {
  const [, minute, second = '00', fraction = ''] = (typeof value === 'string' && TIME.exec(value)) || [];
  const places = fraction.replace(/0+$/, '');
  return minute && `${minute}:${second}${places && `.${places}`}`;
}

function isDay(day: string): boolean {
  const [year, month, date] = [Number(day.slice(0, 4)), Number(day.slice(5, 7)), Number(day.slice(8))];
  if (year < 1 || month < 1 || month > 12 || date < 1) return false;
  // The calendar repeats after 400 years, and Date.UTC takes small years for those of the 1900s.
  return date <= 28 || date <= new Date(Date.UTC(2000 + (year % 400), month, 0)).getUTCDate();
}
