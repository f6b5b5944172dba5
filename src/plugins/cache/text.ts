import { createHash } from 'node:crypto';

export function digestOf(text: string): string {
  return createHash('sha256').update(text).digest('base64url');
}

/**
 * Text that is the same only for equal values. Undefined for a value that may hide something, such as a function or
 * an instance of a class, whose private members cannot be read and whose `toJSON` may leave some out.
 */
export function exactTextOf(value: unknown, depth = 0): string | undefined {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function' || typeof value === 'symbol' || depth > 64) return undefined;
  if (typeof value !== 'object' || value === null)
    return Object.is(value, -0) ? '-0' : String(value as number);
  const prototype = Object.getPrototypeOf(value) as object | null;
  const members = membersOf(value, prototype);
  if (!members) return undefined;
  let text = `${prototype?.constructor.name ?? 'Object'}(`;
  for (const member of members) {
    const part = exactTextOf(member, depth + 1);
    if (part === undefined) return undefined;
    text += `${part},`;
  }
  return `${text})`;
}

function membersOf(value: object, prototype: object | null): Iterable<unknown> | undefined {
  switch (prototype) {
    case null:
    case Object.prototype: {
      const members: unknown[] = [];
      for (const key of Reflect.ownKeys(value)) members.push(key, Reflect.get(value, key));
      return members;
    }
    case Array.prototype:
    case Set.prototype:
    case Map.prototype:
      return value as Iterable<unknown>;
    case Date.prototype:
      return [Number(value)];
    default:
      return undefined;
  }
}
