// Set-ups in which modules load, but not as their authors would expect.
import { dirname, relative, sep } from 'node:path';
import { displayPath } from '../diagnostics/places.js';
import type { Report } from '../diagnostics/report.js';
import type { Entry } from './hooks/ledger.js';
import { entryFile } from './import-graph.js';
import { isProjectFile, needsCompiling } from './kinds.js';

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
  if (!entry || needsCompiling(entry) || !isProjectFile(entry)) return;
  const output = dirname(entry) + sep;
  const loaded = (entries: readonly Entry[]): string[] =>
    entries.filter(({ kind, path }) => kind !== 'seen' && isProjectFile(path)).map(({ path }) => path);
  const sources = loaded(fresh).filter((path) => needsCompiling(path) && !path.startsWith(output));
  if (sources.length === 0) return;

  for (const built of loaded(all).filter((path) => /\.[cm]?js$/.test(path) && path !== entry)) {
    const tail = sep + stemOf(relative(output, built)).replace(/^(\.\.[\\/])+/, '');
    const source = sources.find((path) => stemOf(path).endsWith(tail) && stemOf(path) !== stemOf(built));
    if (!source) continue;
    report.warn(
      `${displayPath(source)} runs twice: the app uses ${displayPath(built)}, and the resolvers its source.`,
      [source, built].map(placeOf),
      'Point "resolvers" at the built files: resolvers: new URL("./resolvers", import.meta.url).',
    );
  }
}
