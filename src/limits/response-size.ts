import { isObject } from '../values/guards.js';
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

/** Whether the counts alone show that a result without errors need not be measured. */
export function isSurelySmall(budget: Budget, longestKey: number): boolean {
  const most = budget.values * (longestKey + BYTES_PER_VALUE) + budget.textLength * BYTES_PER_CHARACTER;
  return !budget.hasOpaqueValues && most < SURELY_SMALL && most < budget.limits.responseBytes / 32;
}

/** Applies `limits.responseBytes` before any text is built. Throws a `RequestError`. */
export function checkResponseSize(body: object, budget: Budget): void {
  const bytes = new Measure(budget.limits.responseBytes - budget.responseBytes).of(body);
  if ((budget.responseBytes += bytes) > budget.limits.responseBytes)
    budget.exceed('responseBytes', 'The response has too many bytes');
  else budget.reserve(bytes);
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
