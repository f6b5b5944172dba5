import { plainDecimal } from './decimal.js';

const MAY_BE_ROUNDED = /[\d.]{16}|\d[eE][+-]?\d{3}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** As `JSON.parse`, but a number that JavaScript would round comes as a string of its digits. */
export function parseExactJson(text: string): unknown {
  if (!MAY_BE_ROUNDED.test(text)) return JSON.parse(text);
  const isKept = (token: string): boolean =>
    token[0] === '"' ||
    (Number.isFinite(Number(token)) && plainDecimal(token) === plainDecimal(Number(token)));
  return JSON.parse(text.replace(STRING_OR_NUMBER, (token) => (isKept(token) ? token : `"${token}"`)));
}
