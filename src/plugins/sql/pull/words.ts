// From a database's names, which are any text, to GraphQL's.
import type { Table } from '../database/catalog.js';

export type Words = readonly string[];

/** The Latin letters that are not a plain one with a mark. */
const SPELLINGS = new Map(
  Object.entries({ ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', đ: 'd', ð: 'd', þ: 'th', ł: 'l', ı: 'i' }),
);

/** In lower case. None, if the name has no Latin letter or digit. */
export function wordsOf(name: string): Words {
  return (
    name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .replace(/(\p{Ll}|\d)(\p{Lu})|(\p{Lu})(\p{Lu}(?!s(?!\p{Ll}))\p{Ll})/gu, '$1$3 $2$4')
      .toLowerCase()
      .replace(/[^ -~]/gu, (letter) => SPELLINGS.get(letter) ?? ' ')
      .match(/[a-z\d]+/g) ?? []
  );
}

export function wordsOr(name: string, fallback: Words): Words {
  const words = wordsOf(name);
  return words.length > 0 ? words : fallback;
}

export function pascal(words: Words): string {
  return asName(words.map(capitalized).join(''));
}

export function camel(words: Words): string {
  return asName(words.map((word, index) => (index === 0 ? word : capitalized(word))).join(''));
}

export function upperSnake(words: Words): string {
  return asName(words.join('_').toUpperCase());
}

/** A string for SDL, a comment or a terminal: on one line, and with nothing in it that cannot be seen. */
export function quoted(text: string): string {
  return JSON.stringify(text).replace(
    /[\u007f-\u009f\u200e\u200f\u2028-\u202e\u2066-\u2069\ufeff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function quotedList(texts: readonly string[]): string {
  return texts.map(quoted).join(', ');
}

/** As `--table` and `through` take it. */
export function pathOf({ name, schema, isOnPath }: Table): string {
  return isOnPath ? name : `${schema}.${name}`;
}

function capitalized(word: string): string {
  return word[0]!.toUpperCase() + word.slice(1);
}

function asName(text: string): string {
  return /^\d/.test(text) ? `_${text}` : text;
}
