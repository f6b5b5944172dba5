import { basename, dirname, sep } from 'node:path';
import { displayPath } from '../../diagnostics/places.js';
import { Report } from '../../diagnostics/report.js';
import { findFiles, type FileSearch } from '../../files/find.js';
import { describeSelector, select, type Selector } from '../../files/locations.js';
import { isModuleFile } from '../../modules/kinds.js';

const NEVER_LOADED = /^\.|\.d(\.\w+)?\.[cm]?ts$|\.(e2e-)?(test|spec)(-d)?\.[cm]?[jt]sx?$/;
const TEST_FOLDER = /^tests?$/;

export interface FoundModules {
  readonly paths: readonly string[];
  /** Those that were found only by their ending `.tsx` or `.jsx`, and may well be templates. */
  readonly doubtful: ReadonlySet<string>;
  /** Folders that were passed over for their name. */
  readonly testFolders: readonly string[];
}

/** Leaves out helpers and tests. A glob takes folders named `test`, and the `_` that it spells out. */
export function moduleSearch(subject: string, { glob }: Selector, skipped: string[] = []): FileSearch {
  const parts = glob?.split('/') ?? [];
  const isHelper = (name: string, patterns: readonly string[]): boolean =>
    name.startsWith('_') && !patterns.some((part) => part.startsWith('_'));
  return {
    subject,
    wantsFile: (name) => isModuleFile(name) && !NEVER_LOADED.test(name) && !isHelper(name, parts.slice(-1)),
    wantsFolder(name, path) {
      if (glob !== undefined || !TEST_FOLDER.test(name)) return !isHelper(name, parts.slice(0, -1));
      skipped.push(path);
      return false;
    },
  };
}

/** Beside its compiled copy the source is loaded, which cannot be stale. */
export function withoutCompiledCopies(paths: readonly string[]): string[] {
  const all = new Set(paths);
  return paths.filter(
    (path) => !path.endsWith('js') || !['ts', 'tsx'].some((ending) => all.has(path.replace(/js$/, ending))),
  );
}

export function findResolverModules(selectors: readonly Selector[], report: Report): FoundModules {
  const testFolders: string[] = [];
  const selections = select(
    selectors,
    (selector) => moduleSearch('resolvers', selector, testFolders),
    report,
  );
  for (const { selector, paths } of selections) {
    if (selector.glob === undefined || paths.length > 0) continue;
    report.error(`No module matches ${describeSelector(selector)}.`, [], 'Correct the "resolvers" option.');
  }
  const doubtful = selections.flatMap(({ selector: { root, glob }, paths }) =>
    glob === undefined ? paths.filter((path) => path.endsWith('sx') && path !== root) : [],
  );
  return {
    paths: withoutCompiledCopies(selections.flatMap(({ paths }) => paths)),
    doubtful: new Set(doubtful),
    testFolders,
  };
}

/** A folder named `test` may be a feature, as its schema files show. */
export function warnOfTestFolders(
  folders: readonly string[],
  loaded: readonly string[],
  schemaFiles: readonly string[],
  report: Report,
): void {
  for (const folder of folders) {
    const isFeature = schemaFiles.some(
      (file) => file.startsWith(folder + sep) || basename(dirname(file)) === basename(folder),
    );
    const search = moduleSearch('resolvers', { root: folder, glob: undefined, leavesOut: false });
    const modules = (isFeature && findFiles(folder, search, new Report())) || [];
    if (modules.length === 0 || modules.some((path) => loaded.includes(path))) continue;
    report.warn(
      `The modules in ${displayPath(folder)} are not loaded, because the folder is taken for tests.`,
      modules.map((path) => ({ file: displayPath(path) })),
      `If they are resolvers, add "${displayPath(folder)}" to "resolvers". If not, add "!${displayPath(folder)}".`,
    );
  }
}
