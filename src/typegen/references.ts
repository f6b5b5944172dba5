import { existsSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { displayPath } from '../diagnostics/places.js';
import type { Report } from '../diagnostics/report.js';
import { getOrCreate } from '../values/collections.js';
import type { Names } from './names.js';

const REFERENCE = /^([^#\s"']+)#([A-Za-z_$][\w$]*)$/;

export function isReference(text: string): boolean {
  return REFERENCE.test(text);
}

/** Turns the config's `./db#BookRow` into an import of the generated file. Anything else is a type as it stands. */
export class References {
  readonly #imports = new Map<string, Set<string>>();
  readonly #folder: string;
  readonly #names: Names;
  readonly #report: Report;

  constructor(outPath: string, names: Names, report: Report) {
    this.#folder = dirname(outPath);
    this.#names = names;
    this.#report = report;
  }

  typeOf(text: string): string {
    const [, module, exported] = REFERENCE.exec(text) ?? [];
    if (module === undefined || exported === undefined) return /^[\w.]+$/.test(text) ? text : `(${text})`;
    const specifier = module.startsWith('.') ? this.#specifierOf(module, text) : module;
    const local = this.#names.for(`${specifier}#${exported}`, exported === 'default' ? 'Default' : exported);
    getOrCreate(this.#imports, specifier, () => new Set<string>()).add(
      local === exported ? local : `${exported} as ${local}`,
    );
    return local;
  }

  get imports(): string[] {
    return [...this.#imports].map(
      ([specifier, names]) => `import type { ${[...names].join(', ')} } from ${quoted(specifier)};`,
    );
  }

  /** Relative to the generated file, and ending in `.js`, which every module setting of TypeScript takes. */
  #specifierOf(module: string, reference: string): string {
    const path = resolve(module);
    const stem = path.replace(/\.[cm]?[jt]s$/, '');
    const endings = ['.ts', '.mts', '.cts', '.d.ts', '.js', '.mjs', '.cjs', '/index.ts'];
    const file = [...(stem === path ? [] : [path]), ...endings.map((ending) => stem + ending)].find(
      existsSync,
    );
    if (!file)
      this.#report.error(`"types" names ${reference}, but there is no module at ${displayPath(path)}.`);
    const fromFile = relative(this.#folder, file ?? path)
      .replaceAll(sep, '/')
      .replace(/(\.d)?\.([cm]?)ts$/, '.$2js');
    return fromFile.startsWith('../') ? fromFile : `./${fromFile}`;
  }
}

export function quoted(text: string): string {
  return /^[\w@./ -]*$/.test(text) ? `'${text}'` : JSON.stringify(text);
}
