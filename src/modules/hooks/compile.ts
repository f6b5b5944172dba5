import { dirname, extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { transformSync, type Loader, type TransformFailure, type TransformOptions } from 'esbuild';
import { getOrCreate } from '../../values/collections.js';
import { isDeclaredModule, sourceOf } from '../kinds.js';
import { tsconfigFor } from '../spellings.js';
import type { Ledger } from './ledger.js';

export const RUNTIME_URL = new URL('runtime.js', import.meta.url).href;

const EXPORT_STATEMENT = /^\s*export\s*[\w{*]/m;
const COMMONJS_WRAPPER = /^var \w+ = __commonJS\d*\(\{$/m;

/** Turns TypeScript and JSX into JavaScript, with no type check. */
export class Compiler {
  readonly #ledger: Ledger;
  readonly #modules = new Map<string, { readonly text: string; readonly code: string | undefined }>();

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
  }

  /**
   * Whatever package.json says, ES syntax is run as a module: as CommonJS it could have no top-level await,
   * and would not share the app's ES imports. Undefined if the file is written as CommonJS.
   */
  asModule(path: string): string | undefined {
    if (extname(path) === '.cts') return undefined;
    const text = sourceOf(path);
    if (this.#modules.get(path)?.text !== text) this.#modules.delete(path);
    return getOrCreate(this.#modules, path, () => {
      const isDeclared = isDeclaredModule(path);
      const code = this.#transform(path, text, {
        format: 'esm',
        ...(isDeclared ? {} : commonJsScopeFor(path, text)),
      });
      const isCommonJs = COMMONJS_WRAPPER.test(code) && !(isDeclared && /^import /m.test(code));
      return { text, code: isCommonJs ? undefined : code };
    }).code;
  }

  asCommonJs(path: string): string {
    const meta = { url: pathToFileURL(path).href, filename: path, dirname: dirname(path) };
    return this.#transform(path, sourceOf(path), {
      format: 'cjs',
      // Lists the exports in a form that can be read without running the code.
      platform: 'node',
      define: { 'import.meta': JSON.stringify(meta) },
      // The file may declare a `require` or `__dirname` of its own.
      banner: '(() => {',
      footer: '})();',
    });
  }

  #transform(path: string, text: string, options: TransformOptions): string {
    let code: string;
    try {
      ({ code } = transformSync(text, {
        loader: loaderFor(path),
        target: `node${process.versions.node}`,
        sourcefile: path,
        sourcemap: 'inline',
        sourcesContent: false,
        tsconfigRaw: tsconfigTextFor(path),
        ...options,
      }));
    } catch (error) {
      const [first] = (error as Partial<TransformFailure>).errors ?? [];
      if (!first?.location) throw error;
      throw syntaxErrorAt(first.text, path, first.location.line, first.location.column + 1);
    }
    if (code.includes('__decorateClass(') && tsconfigFor(path)?.config.compilerOptions?.emitDecoratorMetadata)
      this.#ledger.add({ kind: 'metadata', path });
    return code;
  }
}

/** What a file in a CommonJS package may count on, beside its `import` statements. */
function commonJsScopeFor(path: string, text: string): TransformOptions {
  const places = { __filename: JSON.stringify(path), __dirname: JSON.stringify(dirname(path)) };
  if (!/\b(require|module)\b/.test(text)) return { define: places };
  const exportsByModule = !EXPORT_STATEMENT.test(text) && /\bmodule\s*(\.exports|\[)/.test(text);
  return {
    define: {
      ...places,
      require: '__commonJs.require',
      ...(!exportsByModule && { module: '__commonJs.module' }),
    },
    banner: `import { scopeOf as __scopeOf } from ${JSON.stringify(RUNTIME_URL)}; const __commonJs = __scopeOf(${places.__filename});`,
  };
}

/** Whether it has a top-level await or `import.meta`, which a compiler for `require` leaves in. */
export function canOnlyBeImported(path: string): boolean {
  const text = sourceOf(path);
  if (!/\b(await|import\.meta)\b/.test(text)) return false;
  try {
    const settings = { format: 'cjs', loader: loaderFor(path), tsconfigRaw: tsconfigTextFor(path) } as const;
    return transformSync(text, settings).warnings.some(({ id }) => id === 'empty-import-meta');
  } catch {
    return true;
  }
}

function loaderFor(path: string): Loader {
  return extname(path).replace(/^\.[cm]?/, '') as Loader;
}

function tsconfigTextFor(path: string): string {
  return JSON.stringify({ compilerOptions: tsconfigFor(path)?.config.compilerOptions });
}

function syntaxErrorAt(message: string, path: string, line: number, column: number): SyntaxError {
  const error = new SyntaxError(message);
  error.stack = `SyntaxError: ${message}\n    at ${path}:${line}:${column}`;
  return error;
}
