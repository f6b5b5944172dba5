import type { Table } from './catalog.js';

/** Starts the reads that may stay prepared. A comment, so that it also marks them in a log. */
export const READ_MARK = '/* graphfold */ ';

/** Gathers the parameters of one statement while its text is put together. */
export class Statement {
  readonly parameters: unknown[] = [];
  readonly #placeholder: (number: number) => string;
  readonly #subqueries: string[] = [];
  #aliases = 0;

  constructor(placeholder: (number: number) => string) {
    this.#placeholder = placeholder;
  }

  /** The text that stands for this value. It may be used more than once, and must be used. */
  parameter(value: unknown): string {
    return this.#placeholder(this.parameters.push(value));
  }

  /** The name that stands for a subquery which refers to no outer row. It is planned as if written in place. */
  define(subquery: string): string {
    const name = `"#${this.#subqueries.length}"`;
    this.#subqueries.push(`${name} as not materialized (${subquery})`);
    return name;
  }

  /** With what was defined for it. */
  whole(text: string): string {
    return this.#subqueries.length > 0 ? `with ${this.#subqueries.join(', ')} ${text}` : text;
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
