// Exact arithmetic on numbers as they are written, in time linear in their length.

/** `sign` × `digits` × 10 ^ `exponent`, where `digits` has no zero at either end. */
export interface Decimal {
  readonly sign: number;
  readonly digits: string;
  readonly exponent: number;
}

const NUMBER = /^([-+]?)(\d+)(?:\.(\d+))?(?:e([-+]?\d{1,9}))?$/i;
const CHUNK = 100;

/** A JavaScript number counts as the shortest text that gives it, so 0.1 is a tenth. */
export function decimalOf(value: unknown): Decimal | undefined {
  if (typeof value !== 'string' && typeof value !== 'number' && typeof value !== 'bigint') return undefined;
  const [, sign, whole, fraction = '', power = '0'] = NUMBER.exec(String(value)) ?? [];
  if (whole === undefined) return undefined;
  const all = whole + fraction;
  const start = all.search(/[1-9]/);
  if (start === -1) return { sign: 0, digits: '', exponent: 0 };
  let end = all.length;
  while (all[end - 1] === '0') end--;
  return {
    sign: sign === '-' ? -1 : 1,
    digits: all.slice(start, end),
    exponent: Number(power) + whole.length - end,
  };
}

/** Negative, zero or positive, as `a` is below, at or above `b`. */
export function compare(a: Decimal, b: Decimal): number {
  if (a.sign !== b.sign) return a.sign - b.sign;
  const magnitude = a.digits.length + a.exponent - (b.digits.length + b.exponent);
  return a.sign * (magnitude || Number(a.digits > b.digits) - Number(a.digits < b.digits));
}

export function isMultiple(value: Decimal, step: Decimal): boolean {
  if (value.sign === 0) return true;
  if (value.exponent < step.exponent) return false;
  // Zeros only add factors of 2 and 5, and the step has fewer than four of each for a digit.
  const digits = value.digits + '0'.repeat(Math.min(value.exponent - step.exponent, 4 * step.digits.length));
  const divisor = BigInt(step.digits);
  let rest = 0n;
  for (let at = 0; at < digits.length; at += CHUNK)
    rest = BigInt(`${rest}${digits.slice(at, at + CHUNK)}`) % divisor;
  return rest === 0n;
}
