import type { Report } from '../diagnostics/report.js';
import { findFiles, type FileSearch } from '../files/find.js';

const MODULE = /\.[cm]?[jt]s$/;
const NOT_A_RESOLVER = /^[_.]|\.d(\.\w+)?\.[cm]?ts$|\.(e2e-)?(test|spec)(-d)?\.[cm]?[jt]s$/;
const TEST_FOLDER = /^tests?$/;

const SEARCH: FileSearch = {
  subject: 'resolvers',
  wantsFile: (name) => MODULE.test(name) && !NOT_A_RESOLVER.test(name),
  wantsFolder: (name) => !name.startsWith('_') && !TEST_FOLDER.test(name),
};

export function findResolverModules(root: string, report: Report, seen: Set<string>): string[] {
  const paths = findFiles(root, SEARCH, report, seen) ?? [];
  const all = new Set(paths);
  // Beside its compiled copy the source is loaded, which cannot be stale.
  return paths.filter((path) => !path.endsWith('js') || !all.has(path.replace(/js$/, 'ts')));
}
