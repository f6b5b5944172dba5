// Estimates of the heap that parsed input takes. They are upper bounds for the costliest shapes on Node 20.
import { isObject, isPlainObject } from '../../values/guards.js';

const BYTES = { container: 64, member: 64, item: 16, string: 24, character: 2 };
/** A text this short is not scanned, since even its costliest shape is small. */
const SHORT_TEXT = { length: 2048, bytesPerCharacter: 4 };
/** An instance of a class, such as an ORM's row, often leads to a whole library that it does not keep alive. */
const MOST_NESTED_INSTANCES = 2;
const MOST_VISITS = 2_000_000;

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COST_OF_MARK = new Uint8Array(128);
COST_OF_MARK[0x7b] = COST_OF_MARK[0x5b] = BYTES.container;
COST_OF_MARK[0x3a] = BYTES.member;
COST_OF_MARK[0x2c] = BYTES.item;

/** What `JSON.parse` will make of this text, which may be 20 times its length. */
export function parsedSizeOf(json: string | Buffer): number {
  if (json.length <= SHORT_TEXT.length) return json.length * SHORT_TEXT.bytesPerCharacter;
  const bytes = typeof json === 'string' ? Buffer.from(json) : json;
  let size = json.length * BYTES.character;
  for (let at = 0; at < bytes.length; at++) {
    const code = bytes[at]!;
    if (code !== QUOTE) {
      if (code < 128) size += COST_OF_MARK[code]!;
      continue;
    }
    size += BYTES.string;
    for (at++; at < bytes.length && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
  }
  return size;
}

/** The size of a value that is in memory already. It runs no getter, and counts a shared object once. */
export function sizeOf(value: unknown): number {
  const seen = new Set<object>();
  const waiting: { readonly holder: object; readonly instances: number }[] = [];
  let size = 0;
  const add = (member: unknown, instances: number): void => {
    size += BYTES.item;
    if (typeof member === 'string') size += BYTES.string + member.length * BYTES.character;
    else if (ArrayBuffer.isView(member) || member instanceof ArrayBuffer) size += member.byteLength;
    else if (isObject(member) && seen.size < MOST_VISITS && seen.size < seen.add(member).size) {
      size += BYTES.container;
      const depth = instances + Number(!Array.isArray(member) && !isPlainObject(member));
      if (depth <= MOST_NESTED_INSTANCES) waiting.push({ holder: member, instances: depth });
    }
  };
  add(value, 0);
  for (let next; (next = waiting.pop());)
    for (const member of membersOf(next.holder)) add(member, next.instances);
  return size;
}

function membersOf(holder: object): Iterable<unknown> {
  if (Array.isArray(holder) || holder instanceof Set || holder instanceof Map)
    return holder as Iterable<unknown>;
  return Object.keys(holder).map((key) => Object.getOwnPropertyDescriptor(holder, key)?.value as unknown);
}
