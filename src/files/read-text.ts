import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { displayPath, placeInText } from '../diagnostics/places.js';
import type { Report } from '../diagnostics/report.js';
import { messageOf } from '../values/describe.js';

export interface FileText {
  readonly file: string;
  /** If `isCertain` is false this is only a guess, and the reason is in the report. */
  readonly text: string;
  readonly isCertain: boolean;
}

const SAVE_AS_UTF8 = 'Save the file as UTF-8.';

/** Reads UTF-8 or UTF-16. Code pages are refused: the bytes do not say which one they are in. */
export function readText(path: string, report: Report, file = displayPath(path)): FileText {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    report.error(`${file} cannot be read: ${messageOf(error)}.`, [{ file }]);
    return { file, text: '', isCertain: false };
  }

  const utf16 = utf16Flavour(bytes);
  const text = utf16 ? decodeUtf16(bytes, utf16) : bytes.toString('utf8').replace(/^\uFEFF/, '');
  if (text === undefined) {
    report.error(`${file} starts as UTF-16 but is cut short or damaged.`, [{ file }], SAVE_AS_UTF8);
  } else if (text.includes('\0')) {
    report.error(`${file} holds zero bytes, so it is UTF-32 or not text at all.`, [{ file }], SAVE_AS_UTF8);
  } else if (!utf16 && !isUtf8(bytes)) {
    const message = `${file} is not valid UTF-8; its encoding may be a code page such as Windows-1252.`;
    report.error(message, [placeInText(file, text, text.indexOf('\uFFFD'))], SAVE_AS_UTF8);
  } else {
    return { file, text, isCertain: true };
  }
  return { file, text: bytes.toString('latin1').replaceAll('\0', ''), isCertain: false };
}

/** Without a byte-order mark, the zero half of the first character tells: these files start in ASCII. */
function utf16Flavour([first, second]: Buffer): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return undefined;
}

function decodeUtf16(bytes: Buffer, flavour: string): string | undefined {
  try {
    return new TextDecoder(flavour, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
