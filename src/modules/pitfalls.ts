// Set-ups in which modules load, but not as their authors would expect.
import { dirname, relative, resolve, sep } from 'node:path';
import { displayPath } from '../diagnostics/places.js';
import type { Report } from '../diagnostics/report.js';
import type { Entry } from './hooks/ledger.js';
import { entryFile } from './import-graph.js';
import { isProjectFile, needsCompiling, sourceOf } from './kinds.js';
import { tsconfigFor } from './spellings.js';

const placeOf = (path: string): { file: string } => ({ file: displayPath(path) });
const stemOf = (path: string): string => path.replace(/\.[cm]?[jt]sx?$/, '');

export function warnOfVitest(report: Report): void {
  report.warn(
    'Vitest does not see the modules that graphfold loads: vi.mock misses them, and shared ones run twice.',
    [],
    'In vitest.config.ts, import graphfold from "graphfold/vitest" and add plugins: [graphfold()].',
  );
}

export function warnOfLostMetadata(entries: readonly Entry[], report: Report): void {
  const paths = entries.filter(({ kind }) => kind === 'metadata').map(({ path }) => path);
  if (paths.length === 0) return;
  report.warn(
    'tsconfig.json sets "emitDecoratorMetadata", but these files are compiled without that metadata.',
    paths.map(placeOf),
    'Name the types in the decorators and turn it off, or build with tsc and load the output, or start the app with ts-node.',
  );
}

/** A built app that loads the sources of its resolvers runs each module that they share twice. */
export function warnOfTwins(all: readonly Entry[], fresh: readonly Entry[], report: Report): void {
  const entry = entryFile();
  if (!entry || needsCompiling(entry)) return;
  const loaded = (entries: readonly Entry[]): string[] =>
    entries.filter(({ kind, path }) => kind !== 'seen' && isProjectFile(path)).map(({ path }) => path);
  const sources = new Set(loaded(fresh).filter(needsCompiling));
  if (sources.size === 0) return;
  const built = loaded(all).filter((path) => /\.[cm]?js$/.test(path));
  const bundle = sourceOf(entry);

  for (const source of sources) {
    // A bundle marks each module with its path.
    const twin = bundle.includes(`// ${displayPath(source)}\n`) ? entry : builtCopyOf(source, built, entry);
    if (!twin) continue;
    report.warn(
      `${displayPath(source)} runs twice: the app uses ${displayPath(twin)}, and the resolvers its source.`,
      [source, twin].map(placeOf),
      'Point "resolvers" at the built files, as in new URL("./resolvers", import.meta.url), or import them.',
    );
  }
}

function builtCopyOf(source: string, built: readonly string[], entry: string): string | undefined {
  const tsconfig = tsconfigFor(source);
  const outDir = tsconfig?.config.compilerOptions?.outDir;
  const output = (outDir ? resolve(dirname(tsconfig.path), outDir) : dirname(entry)) + sep;
  if (source.startsWith(output)) return undefined;
  return built.find((path) => {
    const tail = sep + stemOf(relative(output, path)).replace(/^(\.\.[\\/])+/, '');
    const isBuilt = path !== entry && (!outDir || path.startsWith(output));
    return isBuilt && stemOf(source).endsWith(tail) && stemOf(source) !== stemOf(path);
  });
}
