// In a CommonJS package, compilers let an import name anything that CommonJS exports, and let a barrel pass
// on a type. Node does neither. So such an import is led to a small module, a view, that has those names.
import { isBuiltin } from 'node:module';
import { fileURLToPath } from 'node:url';
import { parse } from 'es-module-lexer';
import { RUNTIME_URL } from './compile.js';
import type { ExportFinder } from './exports.js';

const SCHEME = 'graphfold-view:';
/** The name under which a view exports what `import * as` asks for. */
const WHOLE = '*';

export interface View {
  /** The specifier as written or, once that is resolved, its URL. */
  readonly target: string;
  readonly names: readonly string[];
  /** Those that are only passed on, and so may be types. */
  readonly optional: readonly string[];
}

const quote = (text: string): string => JSON.stringify(text);

export function encodeView(view: View): string {
  return SCHEME + encodeURIComponent(JSON.stringify(view));
}

export function decodeView(specifier: string): View | undefined {
  if (!specifier.startsWith(SCHEME)) return undefined;
  return JSON.parse(decodeURIComponent(specifier.slice(SCHEME.length))) as View;
}

/** Rewrites esbuild's output line for line, so that its source map holds. */
export function importThroughViews(code: string, needsView: (view: View) => boolean): string {
  const [imports, exported] = parse(code);
  let result = code;
  for (const entry of imports.toReversed()) {
    if (entry.type !== 'static' || entry.attributes || isBuiltin(entry.specifier)) continue;
    const clause = code.slice(entry.importStart, entry.start);
    const optional = exported.flatMap((passed) =>
      passed.type === 'reexport' && passed.from === entry.specifier ? (passed.importName ?? []) : [],
    );
    const view = { target: entry.specifier, names: namesIn(clause), optional };
    if (view.names.length === 0 || entry.specifier === RUNTIME_URL || !needsView(view)) continue;
    const rewritten = clause.replace(/\* as (\S+)/, `{ ${quote(WHOLE)} as $1 }`);
    // The encoding leaves single quotes alone, and esbuild writes double ones.
    result = result.slice(0, entry.importStart) + rewritten + encodeView(view) + result.slice(entry.end);
  }
  return result;
}

function namesIn(clause: string): string[] {
  const listed = /\{([^]*)\}/.exec(clause)?.[1] ?? '';
  return [
    ...(/^import [^"{*]/.test(clause) ? ['default'] : []),
    ...(/^import [^"{]*\* as /.test(clause) ? [WHOLE] : []),
    ...[...listed.matchAll(/("(?:[^"\\]|\\.)*"|[^\s,]+)(?: as [^\s,]+)?/g)].map(([, name]) =>
      name!.startsWith('"') ? (JSON.parse(name!) as string) : name!,
    ),
  ];
}

/** Whether an ES module can be imported as it is. */
export function isSatisfiedBy(path: string, { names, optional }: View, finder: ExportFinder): boolean {
  return (
    !finder.belongsToRequire(path) &&
    names.every((name) => !optional.includes(name) || finder.provides(path, name))
  );
}

export function sourceOfView({ target, names, optional }: View, finder: ExportFinder): string {
  const path = target.startsWith('file:') ? fileURLToPath(target) : undefined;
  const distinct = [...new Set(names)];
  if (path && finder.belongsToRequire(path)) {
    const read = (name: string): string => (name === WHOLE ? 'all' : `all[${quote(name)}]`);
    return `import { load, namespaceOf } from ${quote(RUNTIME_URL)};
      const all = namespaceOf(load(${quote(path)})); ${exportEach(distinct, read)}`;
  }
  // Under a compiler, a package's default import is often the whole of its CommonJS build.
  const mayLack = (name: string): boolean =>
    path !== undefined &&
    (optional.includes(name) || (name === 'default' && path.includes('node_modules') && /js$/.test(path))) &&
    !finder.provides(path, name);
  const live = distinct.filter((name) => name !== WHOLE && !mayLack(name)).map(quote);
  const read = (name: string): string => (name === 'default' ? 'all.default ?? all' : `all[${quote(name)}]`);
  return `import * as all from ${quote(target)}; export * as ${quote(WHOLE)} from ${quote(target)};
    export { ${live.join(', ')} } from ${quote(target)}; ${exportEach(distinct.filter(mayLack), read)}`;
}

/** An ES module in place of a file whose instance belongs to `require`. */
export function sourceOfRequired(path: string, finder: ExportFinder): string {
  const names = new Set(['default', ...finder.namesOfCommonJs(path)]);
  const main = finder.isWrittenAsModule(path) ? 'all.default' : 'all';
  const read = (name: string): string => (name === 'default' ? main : `all[${quote(name)}]`);
  return `import { load } from ${quote(RUNTIME_URL)};
    const all = load(${quote(path)}); ${exportEach(
      [...names].filter((name) => name.isWellFormed()),
      read,
    )}`;
}

export function sourceOfSdl(path: string): string {
  return `import { readSdl } from ${quote(RUNTIME_URL)}; export default readSdl(${quote(path)});`;
}

function exportEach(names: readonly string[], read: (name: string) => string): string {
  return names
    .map((name, index) => `const value${index} = ${read(name)}; export { value${index} as ${quote(name)} };`)
    .join('\n');
}
