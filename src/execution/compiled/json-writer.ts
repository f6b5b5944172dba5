import { toJson, type EncodedJson } from '../../errors/response.js';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const FOUR_SPACES = 0x20202020;
/** From about this length, Node's own encoder repays the cost of calling it. */
const LONG_STRING = 24;
/** Well below the size from which V8 maps new memory for a string. */
const SLICE_BYTES = 64 * 1024;
const LARGEST_SPARE = 4 * 1024 * 1024;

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
    if (length >= LONG_STRING) return this.#encode(text);
    this.reserve(length + 2);
    const { bytes } = this;
    let at = this.at;
    bytes[at++] = QUOTE;
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index);
      if (code < 0x20 || code > 0x7f || code === QUOTE || code === BACKSLASH) return this.#encode(text);
      bytes[at++] = code;
    }
    bytes[at++] = QUOTE;
    this.at = at;
  }

  /** For numbers, booleans and `null`, whose text is short and ASCII. */
  primitive(value: number | boolean | null): void {
    const text = `${value}`;
    this.reserve(text.length);
    for (let index = 0; index < text.length; index++) this.bytes[this.at++] = text.charCodeAt(index);
  }

  /** Throws for a value that JSON has no text for, such as a function. */
  any(value: unknown, key: string | number): void {
    if (typeof value === 'string') return this.string(value);
    const toJSON = (value as { toJSON?: unknown } | null | undefined)?.toJSON;
    // On its own, the value would be told that its key is empty.
    this.#raw(
      toJson(
        typeof toJSON === 'function' ? { toJSON: (): unknown => toJSON.call(value, String(key)) } : value,
      ),
    );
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

  /** Encodes first and looks for what needs escaping after, as most text has none. */
  #encode(text: string): void {
    const view = this.reserve(roomFor(text) + 5);
    const start = this.at + 1;
    const end = start + this.bytes.write(text, start);
    view.setInt32(end, FOUR_SPACES, true);
    if (needsEscape(view, start, end) || (end - start !== text.length && !text.isWellFormed())) {
      return this.#raw(JSON.stringify(text));
    }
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
  return text.length > 1024 ? Buffer.byteLength(text) : text.length * 3;
}

/** Four bytes at a time: subtracting sets the top bit of an ASCII byte that was below the amount. */
function needsEscape(view: DataView, start: number, end: number): boolean {
  let found = 0;
  for (let at = start; at < end; at += 4) {
    const word = view.getInt32(at, true);
    const control = word - FOUR_SPACES;
    const quote = (word ^ 0x22222222) - 0x01010101;
    const backslash = (word ^ 0x5c5c5c5c) - 0x01010101;
    found |= (control | quote | backslash) & ~word;
  }
  return (found & 0x80808080) !== 0;
}
