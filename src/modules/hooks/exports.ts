import { extname } from 'node:path';
import { parse as parseCommonJs } from 'cjs-module-lexer';
import { parse } from 'es-module-lexer';
import { getOrCreate } from '../../values/collections.js';
import { isDeclaredModule, isModuleFile, needsCompiling, sourceOf } from '../kinds.js';
import { findImported } from '../spellings.js';
import type { Compiler } from './compile.js';
import type { Ledger } from './ledger.js';

export function hasModuleSyntax(text: string): boolean {
  try {
    return parse(text)[3];
  } catch {
    return false;
  }
}

/** Tells how a module runs and what it exports, without running it. */
export class ExportFinder {
  readonly #compiler: Compiler;
  readonly #ledger: Ledger;
  readonly #isWrittenAsModule = new Map<string, boolean>();

  constructor(compiler: Compiler, ledger: Ledger) {
    this.#compiler = compiler;
    this.#ledger = ledger;
  }

  isWrittenAsModule(path: string): boolean {
    return getOrCreate(this.#isWrittenAsModule, path, () => {
      if (needsCompiling(path)) return this.#compiler.asModule(path) !== undefined;
      if (!isModuleFile(path) || extname(path) === '.cjs') return false;
      return isDeclaredModule(path) || hasModuleSyntax(sourceOf(path));
    });
  }

  /** Whether its one instance is the one that `require` gives. */
  belongsToRequire(path: string): boolean {
    if (this.#ledger.registryOf(path) === 'require' || /\.(json|node)$/.test(path)) return true;
    return isModuleFile(path) && !this.isWrittenAsModule(path);
  }

  /** Whether an ES module is sure to export this name. */
  provides(path: string, name: string, visited = new Set<string>()): boolean {
    if (visited.has(path) || this.belongsToRequire(path) || !isModuleFile(path)) return false;
    visited.add(path);
    const [, exported] = parse(needsCompiling(path) ? this.#compiler.asModule(path)! : sourceOf(path));
    return exported.some((entry) => {
      if (entry.type !== 'reexport-all') return entry.name === name;
      const from = name === 'default' ? undefined : findImported(entry.from, path, this.#ledger.has);
      return from !== undefined && this.provides(from, name, visited);
    });
  }

  /** As Node finds them in CommonJS. */
  namesOfCommonJs(path: string, visited = new Set<string>()): string[] {
    if (visited.has(path)) return [];
    visited.add(path);
    try {
      if (extname(path) === '.json') return Object.keys(JSON.parse(sourceOf(path).trim()) as object);
      const { exports, reexports } = parseCommonJs(
        this.#compiler.asCommonJs(path).replace(/^\(\(\) => \{|^\}\)\(\);(?=\s*\/\/#)/gm, ''),
      );
      const behind = reexports.flatMap((specifier) => findImported(specifier, path, this.#ledger.has) ?? []);
      return [...exports, ...behind.flatMap((other) => this.namesOfCommonJs(other, visited))];
    } catch {
      // Loading it reports what is wrong.
      return [];
    }
  }
}
