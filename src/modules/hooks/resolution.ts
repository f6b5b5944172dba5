import { fileURLToPath } from 'node:url';
import { codeOf, messageOf } from '../../values/describe.js';
import { isProjectFile, needsCompiling } from '../kinds.js';
import { findImported, findSpelling } from '../spellings.js';
import type { Ledger } from './ledger.js';

const NOT_FOUND = new Set<unknown>([
  'MODULE_NOT_FOUND',
  'ERR_MODULE_NOT_FOUND',
  'ERR_UNSUPPORTED_DIR_IMPORT',
]);

/** Where TypeScript's rules for finding a file differ from Node's. Each method gives undefined to leave it to Node. */
export class Resolution {
  readonly #ledger: Ledger;

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
  }

  /** Before Node looks: in TypeScript, a source wins over its compiled copy, and `paths` over a package. */
  first(specifier: string, importer: string): string | undefined {
    return needsCompiling(importer) ? findImported(specifier, importer, this.#ledger.has) : undefined;
  }

  /** After Node has found a file through `imports` or `exports`. */
  insteadOf(found: string, importer: string): string | undefined {
    const mayBeStale = needsCompiling(importer) && isProjectFile(found) && /\.[cm]?js$/.test(found);
    const source = mayBeStale ? findSpelling(found, this.#ledger.has) : undefined;
    return source === found ? undefined : source;
  }

  /** After Node has found nothing. */
  last(specifier: string, importer: string, error: unknown): string | undefined {
    if (!NOT_FOUND.has(codeOf(error)) || !(isProjectFile(importer) || needsCompiling(importer)))
      return undefined;
    // An entry of `imports` or `exports` led to this path.
    const { url } = error as { url?: string };
    const missing = url ? fileURLToPath(url) : /^Cannot find module '([^']+)'/.exec(messageOf(error))?.[1];
    return (
      findImported(specifier, importer, this.#ledger.has) ??
      (missing && missing !== specifier && isProjectFile(missing)
        ? findSpelling(missing, this.#ledger.has)
        : undefined)
    );
  }
}
