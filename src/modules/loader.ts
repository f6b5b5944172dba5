import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { types } from 'node:util';
import type { Report } from '../diagnostics/report.js';
import { schemaError } from '../diagnostics/schema-error.js';
import { displayPath } from '../diagnostics/places.js';
import { codeOf, messageOf } from '../values/describe.js';
import type { Ledger } from './hooks/ledger.js';
import { detectHost, hasRequireLoader } from './host.js';
import { modulesBehind, modulesOfApp } from './import-graph.js';
import { isDeclaredModule, needsCompiling } from './kinds.js';
import { warnOfLostMetadata, warnOfTwins, warnOfVitest } from './pitfalls.js';
import { arePlainJavaScript } from './plain.js';
import { unlessStalled } from './stalled.js';

export type Exports = Record<string, unknown>;

const IMPORT_THEM = 'Import the config and resolvers yourself, and pass them as options and as "resolvers"';

/** How a compiler for `require` turns down a package that must be imported. */
const NEEDS_IMPORT = /^ERR_(REQUIRE_(ESM|ASYNC_MODULE)|PACKAGE_PATH_NOT_EXPORTED)$/;

/**
 * Imports a project's modules through the host's own loader, with no query string or private registry, so
 * that a module which the app imports as well is one instance.
 */
export class ModuleLoader {
  readonly #host = detectHost();
  readonly #report: Report;
  #ledger: Ledger | undefined;
  #entriesBefore = 0;

  constructor(report: Report) {
    this.#report = report;
  }

  /** To be called with the modules that are about to be imported. */
  async prepare(paths: readonly string[]): Promise<void> {
    if (paths.length === 0 || this.#host === 'own loader') return;
    if (this.#host === 'bundle') return refuseIfUnrunnable(paths);
    if (this.#host === 'vitest') warnOfVitest(this.#report);
    if (this.#ledger || arePlainJavaScript(paths)) return;
    const { installHooks } = (await importAsIs('./hooks/install.js').catch((error: unknown) => {
      // A deployment that keeps only the files that it sees in use.
      if (codeOf(error) !== 'ERR_MODULE_NOT_FOUND') throw error;
      throw schemaError(
        `graphfold's compiler is incomplete: ${messageOf(error)}`,
        `${IMPORT_THEM}, or ship all of node_modules.`,
      );
    })) as typeof import('./hooks/install.js');
    this.#ledger = installHooks(() => modulesOfApp().keys());
    this.#entriesBefore = this.#ledger.entries.length;
  }

  async import(path: string): Promise<Exports> {
    if (this.#host === 'node' && (await isForRequireLoader(path))) {
      try {
        const value: unknown = createRequire(path)(path);
        return types.isModuleNamespaceObject(value) ? (value as Exports) : { default: value };
      } catch (error) {
        const isCompilers = error instanceof SyntaxError || (error as Error | null)?.name === 'TSError';
        if (!isCompilers && !NEEDS_IMPORT.test(String(codeOf(error)))) throw error;
      }
    }
    return unlessStalled(path, importAsIs(pathToFileURL(path).href));
  }

  /** To be called once all modules are imported. */
  finish(): void {
    const entries = this.#ledger?.entries ?? [];
    warnOfLostMetadata(entries, this.#report);
    warnOfTwins(entries, entries.slice(this.#entriesBefore), this.#report);
  }
}

/** The app's own loader compiles what it can, so that the app shares those modules. */
async function isForRequireLoader(path: string): Promise<boolean> {
  if (!needsCompiling(path) || !hasRequireLoader(path) || isDeclaredModule(path)) return false;
  const { canOnlyBeImported } = (await importAsIs(
    './hooks/compile.js',
  )) as typeof import('./hooks/compile.js');
  return ![...modulesBehind([path], ({ how }) => how === 'static').keys()].some(canOnlyBeImported);
}

/** Out of a bundler's sight, which also keeps the compiler out of a bundle. */
function importAsIs(specifier: string): Promise<Exports> {
  return import(
    /* webpackIgnore: true */ /* turbopackIgnore: true */ /* @vite-ignore */ specifier
  ) as Promise<Exports>;
}

function refuseIfUnrunnable(paths: readonly string[]): void {
  const path = paths.find(needsCompiling);
  if (path === undefined) return;
  throw schemaError(
    `graphfold is part of a bundle, where it cannot compile ${displayPath(path)}.`,
    `${IMPORT_THEM}, or keep graphfold out of the bundle: ` +
      'esbuild takes --packages=external, and Next.js serverExternalPackages: ["graphfold", "graphql"].',
  );
}
