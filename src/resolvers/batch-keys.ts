import { inspect } from 'node:util';
import type { GraphQLResolveInfo } from 'graphql';
import { getOrCreate } from '../values/collections.js';
import { isObject, isPlainObject } from '../values/guards.js';

const LONG_KEY = 256;

/** Texts that are equal for equal arguments, within one request. A large variable is read once, however often it is used. */
export class ArgumentKeys {
  readonly #byObject = new WeakMap<object, string>();
  readonly #ids = new Map<unknown, number>();

  of(value: unknown, info: GraphQLResolveInfo): string {
    if (typeof value === 'string')
      return value.length > LONG_KEY ? `#${this.#idOf(value)}` : JSON.stringify(value);
    if (!isObject(value)) return `${typeof value} ${String(value)}`;
    const known = this.#byObject.get(value);
    if (known !== undefined) return known;
    const key = this.#ofObject(value, info);
    if (key.length <= LONG_KEY) return key;
    return getOrCreate(this.#byObject, value, () => `$${this.#idOf(key)}`);
  }

  #ofObject(value: object, info: GraphQLResolveInfo): string {
    if (Array.isArray(value)) return `[${value.map((item) => this.of(item, info)).join()}]`;
    if (isPlainObject(value)) {
      const members = Object.keys(value)
        .sort()
        .map((key) => `${JSON.stringify(key)}:${this.of(value[key], info)}`);
      return `{${members.join()}}`;
    }
    if (value instanceof Date) return `date ${value.getTime()}`;
    // An instance may differ in private members, so it equals only what the same text was parsed into.
    return `${this.#idOf(info.fieldNodes[0])} ${this.#idOf(info.variableValues)} ${inspect(value, { depth: null })}`;
  }

  #idOf(part: unknown): number {
    return getOrCreate(this.#ids, part, () => this.#ids.size);
  }
}

/** Far quicker than making a key. False if in doubt. */
export function areSame(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (Array.isArray(a))
    return Array.isArray(b) && a.length === b.length && a.every((item, index) => areSame(item, b[index]));
  if (a instanceof Date) return b instanceof Date && a.getTime() === b.getTime();
  if (!isPlainObject(a) || !isPlainObject(b)) return false;
  const keys = Object.keys(a);
  return (
    keys.length === Object.keys(b).length &&
    keys.every((key) => Object.hasOwn(b, key) && areSame(a[key], b[key]))
  );
}
