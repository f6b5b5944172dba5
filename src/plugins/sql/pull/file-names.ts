import type { Table } from '../database/catalog.js';
import { wordsOfTable } from './field-names.js';
import { Namespace } from './namespace.js';
import type { Draft } from './subject.js';
import { wordsOf, type Words } from './words.js';

/** Devices on Windows, whatever the extension. */
const DEVICES = /^(con|prn|aux|nul|com\d|lpt\d)$/;
const LONGEST = 100;

/** Of lower-case letters, digits and hyphens alone, so that they mean the same on every file system. */
export class FileNames {
  readonly #names: Namespace;
  readonly #empty: ReadonlySet<string>;

  /** For each name in the folder, whether it is a file that defines nothing. */
  constructor(present: ReadonlyMap<string, boolean>) {
    const stems = [...present]
      .filter(([name]) => /\.graphql$/i.test(name))
      .map(([name, isEmpty]) => ({ stem: name.toLowerCase().slice(0, -'.graphql'.length), isEmpty }));
    this.#names = new Namespace(stems.map(({ stem }) => stem));
    this.#empty = new Set(stems.filter(({ isEmpty }) => isEmpty).map(({ stem }) => stem));
  }

  /** That is how a table is kept out for good. */
  isEmptied(table: Table): boolean {
    const words = wordsOfTable(table);
    return [words, [...wordsOf(table.schema ?? ''), ...words], [...words, 'record']].some((one) =>
      this.#empty.has(stemOf(one)),
    );
  }

  claim({ name }: Draft): string {
    return `${this.#names.claim([stemOf(wordsOf(name))], [], '-')}.graphql`;
  }
}

function stemOf(words: Words): string {
  const stem = words.join('-').slice(0, LONGEST);
  return DEVICES.test(stem) ? `${stem}-table` : stem;
}
