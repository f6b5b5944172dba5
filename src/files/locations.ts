import { existsSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import picomatch from 'picomatch';
import type { Report } from '../diagnostics/report.js';
import { findFiles, toPath, type FileSearch, type Location } from './find.js';

/** One item of the `schema` or `resolvers` option. */
export interface Selector {
  /** A file or folder. For a glob, the folder that it starts from. */
  readonly root: string;
  readonly glob: string | undefined;
  /** It was written with "!". */
  readonly leavesOut: boolean;
}

export interface Selection {
  readonly selector: Selector;
  readonly paths: readonly string[];
}

/** `fallback` is what to leave out from, if the locations do nothing else. */
export function selectorsOf(locations: readonly Location[], fallback?: string): Selector[] {
  const selectors = locations.map(selectorOf);
  const onlyLeaveOut = selectors.length > 0 && selectors.every(({ leavesOut }) => leavesOut);
  return onlyLeaveOut && fallback ? [selectorOf(fallback), ...selectors] : selectors;
}

/** What exists is never a pattern, so a folder may be named `[id]` or `(admin)`. */
function selectorOf(location: Location): Selector {
  const leavesOut = typeof location === 'string' && location.startsWith('!') && !existsSync(location);
  const path = toPath(leavesOut ? location.slice(1) : location);
  let root = path;
  while (!existsSync(root) && dirname(root) !== root) root = dirname(root);
  const rest = relative(root, path).replaceAll(sep, '/');
  return rest && picomatch.scan(rest).isGlob
    ? { root, glob: rest, leavesOut }
    : { root: path, glob: undefined, leavesOut };
}

export function rootsOf(selectors: readonly Selector[]): string[] {
  return selectors.filter(({ leavesOut }) => !leavesOut).map(({ root }) => root);
}

export function describeSelector({ root, glob }: Selector): string {
  return glob === undefined ? root : join(root, glob);
}

/** The files of each selector that can be read. A file may be in several. */
export function select(
  selectors: readonly Selector[],
  searchFor: (selector: Selector) => FileSearch,
  report: Report,
): Selection[] {
  const exclusions = selectors.filter(({ leavesOut }) => leavesOut).map(matcherOf);
  return selectors.flatMap((selector) => {
    if (selector.leavesOut) return [];
    const matches = matcherOf(selector);
    const search = searchFor(selector);
    const isKept = (path: string): boolean => !exclusions.some((excludes) => excludes(path));
    const wanted: FileSearch = {
      ...search,
      wantsFile: (name, path) => search.wantsFile(name, path) && isKept(path) && matches(path),
      wantsFolder: (name, path) => isKept(path) && (search.wantsFolder?.(name, path) ?? true),
    };
    const paths = findFiles(selector.root, wanted, report);
    return paths ? { selector, paths: paths.filter(isKept) } : [];
  });
}

/** A pattern that matches a folder stands for everything in it. */
function matcherOf({ root, glob }: Selector): (path: string) => boolean {
  const matches = glob === undefined ? undefined : picomatch([glob, `${glob}/**`], { dot: true });
  return (path) => {
    if (!matches) return path === root || path.startsWith(root.endsWith(sep) ? root : root + sep);
    const below = relative(root, path).replaceAll(sep, '/');
    return below !== '' && !below.startsWith('../') && !isAbsolute(below) && matches(below);
  };
}

/** Each file once, however many links or selectors lead to it. */
export function distinctFiles(paths: readonly string[]): string[] {
  const seen = new Set<string>();
  return paths.filter((path) => seen.size < seen.add(realpathSync.native(path)).size);
}
