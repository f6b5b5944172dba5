// Module hooks, run by Node on its loader thread. They step in only where Node, or a loader that the
// app was started with, would fail.
import { existsSync, readFileSync } from 'node:fs';
import type { LoadFnOutput, LoadHook, ResolveHook } from 'node:module';
import { dirname, extname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { transform, type TransformFailure } from 'esbuild';
import { createPathsMatcher, getTsconfig, type TsConfigResult } from 'get-tsconfig';
import { codeOf } from '../values/describe.js';

const TYPESCRIPT_URL = /^file:[^?#]*\.[cm]?ts([?#]|$)/;
const NOT_FOUND = new Set<unknown>(['ERR_MODULE_NOT_FOUND', 'ERR_UNSUPPORTED_DIR_IMPORT']);
const tsconfigCache = new Map<string, unknown>();

function tsconfigFor(path: string): TsConfigResult | null {
  return getTsconfig(dirname(path), 'tsconfig.json', tsconfigCache);
}

export const resolve: ResolveHook = async (specifier, context, nextResolve) => {
  const { parentURL } = context;
  try {
    return await nextResolve(specifier, context);
  } catch (error) {
    if (!parentURL || !TYPESCRIPT_URL.test(parentURL) || !NOT_FOUND.has(codeOf(error))) throw error;
    const file = targetsOf(specifier, parentURL).flatMap(spellingsOf).find(existsSync);
    if (!file) throw error;
    return nextResolve(pathToFileURL(file).href, context);
  }
};

function targetsOf(specifier: string, parentURL: string): string[] {
  if (/^(\.|\/|file:)/.test(specifier)) return [fileURLToPath(new URL(specifier, parentURL))];
  const tsconfig = tsconfigFor(fileURLToPath(parentURL));
  return (tsconfig && createPathsMatcher(tsconfig)?.(specifier)) ?? [];
}

/** TypeScript lets `./db.js`, `./db` and a folder all stand for a `.ts` file. */
function spellingsOf(path: string): string[] {
  if (/\.[cm]?[jt]s$/.test(path)) return [path.replace(/js$/, 'ts'), path];
  return ['.ts', '.js', '/index.ts', '/index.js'].map((ending) => path + ending);
}

export const load: LoadHook = async (url, context, nextLoad) => {
  if (!url.startsWith('file:')) return nextLoad(url, context);
  if (!TYPESCRIPT_URL.test(url)) {
    // Compilers let a .json import go without its attribute.
    const isJson = context.format === 'json';
    return nextLoad(url, isJson ? { ...context, importAttributes: { type: 'json' } } : context);
  }
  const path = fileURLToPath(url);
  const text = readFileSync(path, 'utf8');
  try {
    // Node's own type stripping ("module-typescript") is passed over: it knows no enums or decorators.
    const loaded = await nextLoad(url, { ...context, format: context.format ?? 'module' });
    const isCompiled = loaded.format === 'module' && String(loaded.source as Buffer) !== text;
    if (isCompiled || loaded.format === 'commonjs') return loaded;
  } catch {
    // No other loader takes TypeScript.
  }
  return compile(path, text);
};

async function compile(path: string, text: string): Promise<LoadFnOutput> {
  // Whatever package.json says, ES syntax is run as a module: as CommonJS it could not share ES imports.
  const hasModuleSyntax = /^\s*(import\s*[\w{*"']|export\s*[\w{*])/m.test(text);
  const isCommonJs =
    extname(path) === '.cts' || (!hasModuleSyntax && /\b(module\.exports|exports\.\w)/.test(text));
  try {
    const { code } = await transform(text, {
      loader: 'ts',
      format: isCommonJs ? 'cjs' : 'esm',
      target: `node${process.versions.node}`,
      sourcefile: path,
      sourcemap: 'inline',
      sourcesContent: false,
      tsconfigRaw: JSON.stringify({ compilerOptions: tsconfigFor(path)?.config.compilerOptions }),
    });
    return { format: isCommonJs ? 'commonjs' : 'module', source: code, shortCircuit: true };
  } catch (error) {
    const [first] = (error as Partial<TransformFailure>).errors ?? [];
    if (!first?.location) throw error;
    const syntaxError = new SyntaxError(first.text);
    syntaxError.stack = `SyntaxError: ${first.text}\n    at ${path}:${first.location.line}:${first.location.column + 1}`;
    throw syntaxError;
  }
}
