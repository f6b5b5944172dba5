import { toJson, type EncodedJson } from '../../errors/response.js';
import { encodeShort, escapeDown, skipPlain, writeAscii } from './encode-string.js';
import { isPlainObject } from '../../values/guards.js';

const QUOTE = 0x22;
/** From about this length, Node's own encoder repays the cost of calling it. */
const LONG_STRING = 18;
/** Beyond these, `JSON.stringify` is quicker than walking a custom scalar's value. */
const SMALL_VALUE = { depth: 4, members: 16 };
/** Well below the size from which V8 maps new memory for a string. */
const SLICE_BYTES = 64 * 1024;
const LARGEST_SPARE = 4 * 1024 * 1024;

type Write = (this: Buffer, text: string, at: number) => number;
/** What `write` calls after checking its arguments, which takes as long as encoding a line of text. */
const writeUtf8 = ((Buffer.prototype as { utf8Write?: Write }).utf8Write ??
  Reflect.get(Buffer.prototype, 'write')) as Write;

// Touching new memory can cost more than all the writing, so each writer leaves its buffer to the next.
let spare: Buffer | undefined;

/** Writes JSON straight to UTF-8, byte for byte what `JSON.stringify` and encoding it would give. */
export class JsonWriter {
  bytes: Buffer;
  view: DataView;
  at = 0;

  constructor(capacity: number) {
    this.bytes = spare && spare.length >= capacity ? spare : Buffer.allocUnsafeSlow(capacity);
    spare = undefined;
    this.view = viewOf(this.bytes);
  }

  /** Makes room for `count` more bytes, and gives the view to write them through. */
  reserve(count: number): DataView {
    if (this.at + count > this.bytes.length) this.#grow(count);
    return this.view;
  }

  byte(code: number): void {
    this.reserve(1);
    this.bytes[this.at++] = code;
  }

  string(text: string): void {
    const { length } = text;
    if (length >= LONG_STRING) return this.#longString(text);
    this.reserve(length * 3 + 2);
    const end = encodeShort(text, this.bytes, this.at + 1);
    if (end < 0) this.#longString(text);
    else this.#quote(end);
  }

  number(value: number): void {
    if ((value | 0) === value && value >= 0) return this.#digits(value | 0);
    // Prices and the like. With so few digits, no shorter text gives the same number.
    const hundredths = Math.round(value * 100);
    if (!(hundredths > 0 && hundredths < 2 ** 31 && hundredths / 100 === value))
      return this.ascii(Number.isFinite(value) ? `${value}` : 'null');
    const fraction = (hundredths | 0) % 100;
    this.#digits((hundredths / 100) | 0);
    this.bytes[this.at++] = 0x2e;
    this.bytes[this.at++] = 0x30 + ((fraction / 10) | 0);
    if (fraction % 10 !== 0) this.bytes[this.at++] = 0x30 + (fraction % 10);
  }

  boolean(value: boolean): void {
    this.ascii(value ? 'true' : 'false');
  }

  ascii(text: string): void {
    this.reserve(text.length);
    this.at = writeAscii(text, this.bytes, this.at);
  }

  /** Throws for a value that JSON has no text for, such as a function. */
  any(value: unknown, key: string | number, depth: number): void {
    if (typeof value === 'string') return this.string(value);
    if (typeof value === 'number') return this.number(value);
    if (typeof value === 'boolean') return this.boolean(value);
    if (value === null) return this.ascii('null');
    const { toJSON } = value as { toJSON?: unknown };
    // On its own, the value would be told that its key is empty.
    if (typeof toJSON === 'function')
      return this.#raw(toJson({ toJSON: (): unknown => toJSON.call(value, String(key)) }));
    if (depth < SMALL_VALUE.depth) {
      if (Array.isArray(value) && value.length <= SMALL_VALUE.members) return this.#list(value, depth + 1);
      if (isPlainObject(value) && !('rawJSON' in value)) return this.#object(value, depth + 1);
    }
    this.#raw(toJson(value));
  }

  /** Gives a copy, so that no response ever shares memory with a later one. */
  finish(): EncodedJson {
    const { bytes, at: length } = this;
    const slices: string[] = [];
    for (let start = 0; start < length; start += SLICE_BYTES) {
      slices.push(bytes.toString('latin1', start, Math.min(start + SLICE_BYTES, length)));
    }
    if (bytes.length <= LARGEST_SPARE) spare = bytes;
    return { length, slices };
  }

  #list(items: readonly unknown[], depth: number): void {
    this.byte(0x5b);
    for (let index = 0; index < items.length; index++) {
      if (index > 0) this.byte(0x2c);
      this.any(items[index] ?? null, index, depth);
    }
    this.byte(0x5d);
  }

  #object(members: Record<string, unknown>, depth: number): void {
    let opening = 0x7b;
    for (const key of Object.keys(members)) {
      const member = members[key];
      if (member === undefined) continue;
      this.byte(opening);
      this.string(key);
      this.byte(0x3a);
      this.any(member, key, depth);
      opening = 0x2c;
    }
    if (opening === 0x7b) this.byte(opening);
    this.byte(0x7d);
  }

  /** Also makes room for a fraction. */
  #digits(value: number): void {
    this.reserve(13);
    const { bytes, at: start } = this;
    let at = start + 1;
    for (let rest = value; rest >= 10; rest = (rest / 10) | 0) at++;
    this.at = at;
    for (let rest = value; at > start; rest = (rest / 10) | 0) bytes[--at] = 0x30 + (rest % 10);
  }

  /** Encodes first and looks for what needs escaping after, as most text has none. */
  #longString(text: string): void {
    let view = this.reserve(roomFor(text) + 6);
    const start = this.at + 1;
    let end = start + writeUtf8.call(this.bytes, text, start);
    if (end - start !== text.length && !text.isWellFormed()) return this.#raw(JSON.stringify(text));
    const plain = skipPlain(view, start, end);
    if (plain < end) {
      const gap = end - plain + 4;
      view = this.#reserveKeeping(end + 4, gap);
      this.bytes.copyWithin(plain + gap, plain, end + 4);
      end = escapeDown(view, plain + gap, end + gap, plain);
    }
    if (end < 0) this.#raw(JSON.stringify(text));
    else this.#quote(end);
  }

  #reserveKeeping(end: number, count: number): DataView {
    const { at } = this;
    this.at = end;
    const view = this.reserve(count);
    this.at = at;
    return view;
  }

  #quote(end: number): void {
    this.bytes[this.at] = this.bytes[end] = QUOTE;
    this.at = end + 1;
  }

  #raw(json: string): void {
    this.reserve(roomFor(json));
    this.at += this.bytes.write(json, this.at);
  }

  #grow(count: number): void {
    const bytes = Buffer.allocUnsafeSlow(Math.max(this.bytes.length * 2, this.at + count));
    this.bytes.copy(bytes, 0, 0, this.at);
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }
}

function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function roomFor(text: string): number {
  return text.length > 65_536 ? Buffer.byteLength(text) : text.length * 3;
}
