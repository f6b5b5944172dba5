// The inside of a JSON string, in UTF-8. Each function gives the new end, and its caller has made room.
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const FOUR_SPACES = 0x20202020;

/** For each ASCII character that has a short escape, its two bytes. */
const SHORT_ESCAPES = Uint16Array.from({ length: 0x80 }, (_, code) => {
  const json = JSON.stringify(String.fromCharCode(code));
  return json.length === 4 ? BACKSLASH | (json.charCodeAt(2) << 8) : 0;
});

/** For a short text, where a call to Node costs more than this loop. Gives -1 if it needs escapes or has a surrogate. */
export function encodeShort(text: string, bytes: Uint8Array, start: number): number {
  let at = start;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x80) {
      if (code < 0x20 || code === QUOTE || code === BACKSLASH) return -1;
      bytes[at++] = code;
    } else if (code < 0x800) {
      bytes[at++] = 0xc0 | (code >> 6);
      bytes[at++] = 0x80 | (code & 0x3f);
    } else {
      if ((code & 0xf800) === 0xd800) return -1;
      bytes[at++] = 0xe0 | (code >> 12);
      bytes[at++] = 0x80 | ((code >> 6) & 0x3f);
      bytes[at++] = 0x80 | (code & 0x3f);
    }
  }
  return at;
}

export function writeAscii(text: string, bytes: Uint8Array, start: number): number {
  for (let index = 0; index < text.length; index++) bytes[start + index] = text.charCodeAt(index);
  return start + text.length;
}

/** Where the first four bytes begin of which one needs an escape, or else `end`. Writes four bytes after `end`. */
export function skipPlain(view: DataView, start: number, end: number): number {
  view.setInt32(end, FOUR_SPACES, true);
  for (let at = start; at < end; at += 4) if (flagsOf(view.getInt32(at, true)) !== 0) return at;
  return end;
}

/** Copies the bytes from `start` to `end`, which spaces follow, down to `to`, and escapes them. The gap must be as long as they are. Gives -1 for a rare control character. */
export function escapeDown(view: DataView, start: number, end: number, to: number): number {
  let from = start;
  let at = to;
  while (from < end) {
    const word = view.getInt32(from, true);
    const flags = flagsOf(word);
    view.setInt32(at, word, true);
    if (flags === 0) {
      from += 4;
      at += 4;
      continue;
    }
    const plain = (31 - Math.clz32(flags & -flags)) >> 3;
    const code = (word >> (plain << 3)) & 0xff;
    const escape = SHORT_ESCAPES[code]!;
    from += plain + 1;
    at += plain;
    if (escape === 0) return -1;
    view.setUint16(at, escape, true);
    at += 2;
  }
  return at - (from - end);
}

/** Subtracting sets the top bit of an ASCII byte that was below the amount. Only the lowest flag is exact. */
function flagsOf(word: number): number {
  const control = (word - FOUR_SPACES) | 0;
  const quote = ((word ^ 0x22222222) - 0x01010101) | 0;
  const backslash = ((word ^ 0x5c5c5c5c) - 0x01010101) | 0;
  return (control | quote | backslash) & ~word & 0x80808080;
}
