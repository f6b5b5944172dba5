import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseEnv } from 'node:util';
import { Report } from '../diagnostics/report.js';
import { readText } from '../files/read-text.js';

/** Puts the variables of these files into the environment. A later file wins, and the real environment over all. */
export class EnvFiles {
  readonly #isRequired = new Map<string, boolean>();
  readonly #owned = new Set<string>();

  get paths(): string[] {
    return [...this.#isRequired.keys()];
  }

  add(path: string, isRequired: boolean): void {
    this.#isRequired.set(resolve(path), isRequired);
    this.refresh();
  }

  override(name: string, value: string): void {
    this.#owned.delete(name);
    process.env[name] = value;
  }

  /** Throws a `SchemaError` if a file cannot be read. */
  refresh(): void {
    const report = new Report();
    const entries = [...this.#isRequired]
      // A folder called .env is someone's Python environment.
      .filter(([path, isRequired]) => isRequired || (existsSync(path) && !statSync(path).isDirectory()))
      .flatMap(([path]) => Object.entries(variablesIn(readText(path, report).text)));
    report.throwIfErrors();
    // Node reads --env-file too, wherever the flag stands, so an equal value is taken to be the file's.
    for (const [name, value] of entries) if ((process.env[name] ?? value) === value) this.#owned.add(name);
    for (const name of this.#owned) delete process.env[name];
    for (const [name, value] of entries) if (this.#owned.has(name)) process.env[name] = value;
  }
}

/** Node's parser loses the variable after a line of spaces or an indented comment, and knows no lone CR. */
function variablesIn(text: string): Record<string, string> {
  const tidy = text.replace(/\r\n?/g, '\n').replace(/^[ \t]+(?=#|$)/gm, '');
  return parseEnv(tidy) as Record<string, string>;
}

/** Those of this command. The environment is one per process too. */
export const ENV_FILES = new EnvFiles();
