// A string as JSON in UTF-8. The caller has made room: six bytes for each unit.
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const FOUR_SPACES = 0x20202020;

/** By unit, for the ASCII characters that JSON escapes. */
const ESCAPES = Array.from({ length: 0x80 }, (_, code) =>
  JSON.stringify(String.fromCharCode(code)).slice(1, -1),
);

/** Encodes and escapes the units from `from` to `to` in one pass, and gives the new end. A pair must not be split. */
export function encodeUnits(
  text: string,
  from: number,
  to: number,
  bytes: Uint8Array,
  start: number,
): number {
  let at = start;
  for (let index = from; index < to; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x80) {
      if (code >= 0x20 && code !== QUOTE && code !== BACKSLASH) bytes[at++] = code;
      else at = writeAscii(ESCAPES[code]!, bytes, at);
    } else if (code < 0x800) {
      bytes[at++] = 0xc0 | (code >> 6);
      bytes[at++] = 0x80 | (code & 0x3f);
    } else if (code < 0xd800 || code > 0xdfff) {
      bytes[at++] = 0xe0 | (code >> 12);
      bytes[at++] = 0x80 | ((code >> 6) & 0x3f);
      bytes[at++] = 0x80 | (code & 0x3f);
    } else {
      const low = index + 1 < to ? text.charCodeAt(index + 1) : 0;
      if (code > 0xdbff || (low & 0xfc00) !== 0xdc00) {
        at = writeAscii(`\\u${code.toString(16)}`, bytes, at);
        continue;
      }
      const point = 0x10000 + ((code & 0x3ff) << 10) + (low & 0x3ff);
      bytes[at++] = 0xf0 | (point >> 18);
      bytes[at++] = 0x80 | ((point >> 12) & 0x3f);
      bytes[at++] = 0x80 | ((point >> 6) & 0x3f);
      bytes[at++] = 0x80 | (point & 0x3f);
      index++;
    }
  }
  return at;
}

export function writeAscii(text: string, bytes: Uint8Array, start: number): number {
  for (let index = 0; index < text.length; index++) bytes[start + index] = text.charCodeAt(index);
  return start + text.length;
}

/**
 * For bytes that were copied from a string of Latin-1: how many of them, from the start, are right as they
 * are. Four at a time: subtracting sets the top bit of a byte that was below the amount.
 */
export function countPlainBytes(view: DataView, start: number, length: number): number {
  view.setInt32(start + length, FOUR_SPACES, true);
  for (let done = 0; done < length; done += 4) {
    const word = view.getInt32(start + done, true);
    const control = word - FOUR_SPACES;
    const quote = (word ^ 0x22222222) - 0x01010101;
    const backslash = (word ^ 0x5c5c5c5c) - 0x01010101;
    if (((control | quote | backslash | word) & 0x80808080) !== 0) return done;
  }
  return length;
}
