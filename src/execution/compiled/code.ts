import { getOrCreate } from '../../values/collections.js';

/** The only way for text from a request or a schema to enter generated code. */
export function quote(text: string): string {
  return JSON.stringify(text);
}

/** Source under construction, with the values that it refers to. */
export class Code {
  readonly #lines: string[] = [];
  readonly #names = new Map<unknown, string>();

  /** A name by which the code can use this value. */
  refer(value: unknown): string {
    return getOrCreate(this.#names, value, () => `$${this.#names.size}`);
  }

  add(source: string): void {
    this.#lines.push(source);
  }

  get length(): number {
    return this.#lines.reduce((sum, line) => sum + line.length, 0);
  }

  /** Runs the source and gives what it returns. Throws an `EvalError` where generating code is forbidden. */
  evaluate(): unknown {
    const bindings = [...this.#names.values()].map((name, index) => `const ${name} = values[${index}];`);
    const source = ['"use strict";', ...bindings, ...this.#lines].join('\n');
    // oxlint-disable-next-line typescript/no-implied-eval -- Generating code is this folder's job.
    return (new Function('values', source) as (values: unknown[]) => unknown)([...this.#names.keys()]);
  }
}
