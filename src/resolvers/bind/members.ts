import { isObject } from '../../values/guards.js';

/**
 * Whether a class made it. `mergeResolvers` gives its maps a copy of `Object.prototype`, and a module's
 * namespace has no prototype at all.
 */
export function isInstance(holder: object): boolean {
  const prototype = prototypeOf(holder);
  if (prototype === null || prototype === Object.prototype) return false;
  return (prototype.constructor?.name ?? 'Object') !== 'Object' || inheritedBy(holder).length > 0;
}

/** An object that only holds things: no list, function or instance of a class. */
export function isMap(value: unknown): value is Record<string, unknown> {
  return isObject(value) && !Array.isArray(value) && !isInstance(value);
}

export function isResolver(value: unknown): boolean {
  return typeof value === 'function' || (isMap(value) && ('resolve' in value || 'subscribe' in value));
}

export function isClass(value: unknown): boolean {
  return typeof value === 'function' && /^class\b/.test(Function.prototype.toString.call(value));
}

/** One has no `this` to bind, so it can stay the function that it is. False if in doubt. */
export function isArrow(value: unknown): boolean {
  return Function.prototype.toString.call(value).startsWith('(');
}

/** Own members, and the methods that a class instance inherits. */
export function membersOf(holder: object): [string, unknown][] {
  const own = Object.entries(holder);
  return [...own, ...inheritedBy(holder).filter(([name]) => !Object.hasOwn(holder, name))];
}

function inheritedBy(holder: object): [string, unknown][] {
  const members = new Map<string, unknown>();
  for (let level = prototypeOf(holder); level && level !== Object.prototype; level = prototypeOf(level)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(level))) {
      const isEveryObjects = name === 'constructor' || (name in Object.prototype && isNative(value));
      if (!isEveryObjects && value !== undefined && !members.has(name)) members.set(name, value);
    }
  }
  return [...members];
}

/** By its text, since under Jest the `Object` of a module may be another than ours. */
function isNative(value: unknown): boolean {
  return typeof value === 'function' && Function.prototype.toString.call(value).includes('[native code]');
}

function prototypeOf(value: object): object | null {
  return Object.getPrototypeOf(value) as object | null;
}
