import { toJson } from '../operation/reply.js';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** Writes JSON straight to UTF-8, byte for byte what `JSON.stringify` and encoding it would give. */
export class JsonWriter {
  bytes: Buffer;
  view: DataView;
  at = 0;

  constructor(capacity: number) {
    this.bytes = Buffer.allocUnsafe(capacity);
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
    this.reserve(length + 2);
    const { bytes } = this;
    let at = this.at;
    bytes[at++] = QUOTE;
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index);
      if (code < 0x20 || code > 0x7f || code === QUOTE || code === BACKSLASH)
        return this.#unusualString(text);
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
  any(value: unknown): void {
    if (typeof value === 'string') this.string(value);
    else this.#raw(toJson(value));
  }

  finish(): Buffer {
    return this.bytes.subarray(0, this.at);
  }

  #unusualString(text: string): void {
    this.#raw(JSON.stringify(text));
  }

  #raw(json: string): void {
    this.reserve(json.length > 1024 ? Buffer.byteLength(json) : json.length * 3);
    this.at += this.bytes.write(json, this.at);
  }

  #grow(count: number): void {
    const bytes = Buffer.allocUnsafe(Math.max(this.bytes.length * 2, this.at + count));
    this.bytes.copy(bytes, 0, 0, this.at);
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }
}

function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
