import { overLimit, type Limits } from './limits.js';

export interface TextSize {
  readonly tokens: number;
  readonly lines: number;
}

const enum Class {
  Mark,
  Ignored,
  LineBreak,
  Word,
  Open,
  Close,
  Comment,
  Quote,
}

const CLASSES = new Uint8Array(128);
for (const [characters, kind] of [
  [' \t,', Class.Ignored],
  ['\n\r', Class.LineBreak],
  ['ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_+-', Class.Word],
  ['{[(', Class.Open],
  ['}])', Class.Close],
  ['#', Class.Comment],
  ['"', Class.Quote],
] as const) {
  for (const character of characters) CLASSES[character.charCodeAt(0)] = kind;
}

/**
 * Applies `tokens` and `nesting` before the parser sees the text, since the parser recurses. Comments
 * count as tokens: the parser keeps an object for each.
 */
export function scanText(text: string, limits: Limits): TextSize {
  let tokens = 0;
  let lines = 1;
  let nesting = 0;
  for (let at = 0; at < text.length;) {
    const start = at++;
    switch (classAt(text, start)) {
      case Class.Ignored:
        continue;
      case Class.LineBreak:
        lines++;
        continue;
      case Class.Word:
        while (at < text.length && (classAt(text, at) === Class.Word || isDecimalPoint(text, at))) at++;
        break;
      case Class.Open:
        if (++nesting > limits.nesting)
          throw overLimit(limits, 'nesting', 'The query nests brackets too deeply');
        break;
      case Class.Close:
        if (nesting > 0) nesting--;
        break;
      case Class.Comment:
        while (at < text.length && classAt(text, at) !== Class.LineBreak) at++;
        break;
      case Class.Quote:
        at = text.startsWith('""', at) ? endOfBlockString(text, at + 2) : endOfString(text, at);
        break;
      case Class.Mark:
        if (text.startsWith('...', start)) at += 2;
    }
    if (++tokens > limits.tokens) throw overLimit(limits, 'tokens', 'The query has too many tokens');
  }
  return { tokens, lines };
}

function classAt(text: string, at: number): Class {
  const code = text.charCodeAt(at);
  return code < 128 ? (CLASSES[code] as Class) : Class.Ignored;
}

function isDecimalPoint(text: string, at: number): boolean {
  return text[at] === '.' && text[at + 1] !== '.';
}

export function endOfString(text: string, from: number): number {
  let at = from;
  while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
  return at + 1;
}

function endOfBlockString(text: string, from: number): number {
  let at = text.indexOf('"""', from);
  while (at !== -1 && text[at - 1] === '\\') at = text.indexOf('"""', at + 3);
  return at === -1 ? text.length : at + 3;
}
