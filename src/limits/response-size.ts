import { isObject, isPlainObject } from '../values/guards.js';
import type { Budget } from './budget.js';

const NEEDS_A_CLOSER_LOOK = /[^ !#-[\]-~]/;
/** Beyond this, the value may well be a cycle, which is the serialiser's to report. */
const DEEPEST = 2000;
const LONG_STRING = 1024;
const SURELY_SMALL = 4 * 1024 * 1024;
/** A number, or a name of the schema, with its punctuation. */
const BYTES_PER_VALUE = 100;
/** A control character is written as \u0000. */
const BYTES_PER_CHARACTER = 6;
const BYTES_PER_NUMBER = 26;
const QUICK_LOOK = { depth: 16, bytes: 64 * 1024 };

/** Whether the counts alone show that a result need not be measured. */
export function isSurelySmall(budget: Budget, longestKey: number, errors: unknown): boolean {
  const ofErrors = errors === undefined ? 0 : boundOf(errors, 0);
  const most =
    budget.values * (longestKey + BYTES_PER_VALUE) +
    budget.textLength * BYTES_PER_CHARACTER +
    budget.opaqueBytes +
    ofErrors;
  return most < SURELY_SMALL && most < budget.limits.responseBytes / 32;
}

/** At least the length of a value's JSON. Infinity if it is large or no plain data. */
export function boundOf(value: unknown, depth: number): number {
  if (typeof value === 'string') return value.length * BYTES_PER_CHARACTER + 3;
  if (typeof value !== 'object' || value === null)
    return typeof value === 'bigint' ? Infinity : BYTES_PER_NUMBER;
  if (value instanceof Date) return BYTES_PER_VALUE;
  if (depth > QUICK_LOOK.depth || typeof (value as { toJSON?: unknown }).toJSON === 'function')
    return Infinity;
  let bytes = 3;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length && bytes < QUICK_LOOK.bytes; index++)
      bytes += boundOf(value[index], depth + 1);
  } else {
    if (!isPlainObject(value)) return Infinity;
    for (const key in value) {
      if ((bytes += boundOf(key, depth) + boundOf(value[key], depth + 1)) >= QUICK_LOOK.bytes) break;
    }
  }
  return bytes < QUICK_LOOK.bytes ? bytes : Infinity;
}

/** Applies `limits.responseBytes` before any text is built. Throws a `RequestError`. */
export function checkResponseSize(body: object, budget: Budget): void {
  budget.addResponse(new Measure(budget.limits.responseBytes - budget.responseBytes).of(body));
  if (budget.stoppedBy) throw budget.stoppedBy;
}

/** The length of a value's JSON in UTF-8. It gives up once that is more than `most`. */
class Measure {
  private readonly most: number;
  private bytes = 0;
  private longStrings: Map<string, number> | undefined = undefined;

  constructor(most: number) {
    this.most = most;
  }

  of(value: unknown): number {
    try {
      this.add(value, '', 0);
      return this.bytes;
    } catch {
      return 0;
    }
  }

  private add(given: unknown, key: string | number, depth: number): void {
    const { toJSON } = isObject(given) ? given : { toJSON: undefined };
    const value: unknown = typeof toJSON === 'function' ? toJSON.call(given, String(key)) : given;
    if (typeof value === 'string') this.bytes += this.ofString(value);
    else if (typeof value === 'bigint') this.bytes += String(value).length + 2;
    else if (!isObject(value))
      this.bytes += Number.isFinite(value) || value === false ? String(value).length : 4;
    else if (depth > DEEPEST) throw new RangeError('Too deep.');
    else if (Array.isArray(value)) this.addList(value, depth + 1);
    else this.addObject(value, depth + 1);
  }

  private addList(items: readonly unknown[], depth: number): void {
    this.bytes += Math.max(2, items.length + 1);
    for (let index = 0; index < items.length && this.bytes <= this.most; index++)
      this.add(items[index], index, depth);
  }

  private addObject(members: Record<string, unknown>, depth: number): void {
    const before = this.bytes;
    for (const key of Object.keys(members)) {
      const member = members[key];
      if (member === undefined || this.bytes > this.most) continue;
      this.bytes += this.ofString(key) + 2;
      this.add(member, key, depth);
    }
    this.bytes += this.bytes === before ? 2 : 1;
  }

  private ofString(text: string): number {
    // Aliases repeat the very same long string.
    const known = text.length > LONG_STRING ? this.longStrings?.get(text) : undefined;
    if (known !== undefined) return known;
    const bytes =
      NEEDS_A_CLOSER_LOOK.test(text) && text.length <= this.most
        ? Buffer.byteLength(JSON.stringify(text))
        : text.length + 2;
    if (text.length > LONG_STRING && (this.longStrings ??= new Map()).size < 16)
      this.longStrings.set(text, bytes);
    return bytes;
  }
}
