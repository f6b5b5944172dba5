import type { Table } from './catalog.js';

/** Starts the reads that may stay prepared. A comment, so that it also marks them in a log. */
export const READ_MARK = '/* graphfold */ ';

/** Gathers the parameters of one statement while its text is put together. */
export class Statement {
  readonly parameters: unknown[] = [];
  readonly #placeholder: (number: number) => string;
  #aliases = 0;

  constructor(placeholder: (number: number) => string) {
    this.#placeholder = placeholder;
  }

  /** The text that stands for this value. It may be used more than once, and must be used. */
  parameter(value: unknown): string {
    return this.#placeholder(this.parameters.push(value));
  }

  newAlias(): string {
    return `t${++this.#aliases}`;
  }
}

/** Only names from the database's own catalog get here. */
export function quote(name: string): string {
  return name.includes('"') ? `"${name.replaceAll('"', '""')}"` : `"${name}"`;
}

export function nameOfTable({ schema, name }: Table): string {
  return schema === undefined ? quote(name) : `${quote(schema)}.${quote(name)}`;
}
