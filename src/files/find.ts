import { existsSync, readdirSync, realpathSync, statSync, type Stats } from 'node:fs';
import { extname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { displayPath } from '../diagnostics/places.js';
import type { Report } from '../diagnostics/report.js';
import { codeOf, messageOf } from '../values/describe.js';

export type Location = string | URL;

export interface FileSearch {
  /** What the files are, for messages: "schema", "resolvers". */
  readonly subject: string;
  wantsFile(name: string, path: string): boolean;
  wantsFolder?(name: string, path: string): boolean;
}

export function toPath(location: Location): string {
  const isUrl = location instanceof URL || location.startsWith('file:');
  return isUrl ? fileURLToPath(location) : resolve(location);
}

/**
 * The wanted files at or below `root`, sorted by name the same way on every system. A file that is
 * reached twice counts once, and a loop of links ends. Undefined if `root` is unreadable.
 */
export function findFiles(root: string, search: FileSearch, report: Report): string[] | undefined {
  const found: string[] = [];
  const seen = new Set<string>();
  const visitedFolders = new Set<string>();

  const reportUnreadable = (path: string, error: unknown): void => {
    const shown = displayPath(path);
    if (path === root && codeOf(error) === 'ENOENT') {
      const meant = ['.ts', '.js', '.graphql'].map((ending) => path + ending).find(existsSync);
      const help = meant
        ? `Did you mean ${displayPath(meant)}? Name it in the "${search.subject}" option.`
        : `Create it, or point the "${search.subject}" option at the right place.`;
      report.error(`There is no ${search.subject} folder or file at ${path}.`, [], help);
    } else {
      const cause = codeOf(error) === 'ENOENT' ? 'it is a link to nothing' : messageOf(error);
      report.error(`${shown} cannot be read: ${cause}.`, [{ file: shown }], 'Repair it or remove it.');
    }
  };

  const addFile = (path: string, realPath: string): void => {
    if (!seen.has(realPath)) found.push(path);
    seen.add(realPath);
  };

  const addFolder = (path: string, realPath: string): void => {
    if (visitedFolders.has(realPath)) return;
    visitedFolders.add(realPath);
    const entries = readdirSync(path, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    for (const entry of entries) {
      const { name } = entry;
      const child = join(path, name);
      const asFile = search.wantsFile(name, child);
      const asFolder =
        !entry.isFile() &&
        !name.startsWith('.') &&
        name !== 'node_modules' &&
        (search.wantsFolder?.(name, child) ?? true);
      if (!asFile && !asFolder) continue;
      try {
        const isLink = entry.isSymbolicLink();
        const kind: Pick<Stats, 'isFile' | 'isDirectory'> = isLink ? statSync(child) : entry;
        const real = isLink ? realpathSync(child) : join(realPath, name);
        if (kind.isDirectory() && asFolder) addFolder(child, real);
        else if (kind.isFile() && asFile) addFile(child, real);
      } catch (error) {
        // A broken link matters only if it may have led to wanted files.
        const isStrayLink =
          entry.isSymbolicLink() && !asFile && (extname(name) !== '' || codeOf(error) === 'ELOOP');
        if (!isStrayLink) reportUnreadable(child, error);
      }
    }
  };

  try {
    (statSync(root).isDirectory() ? addFolder : addFile)(root, realpathSync(root));
    return found;
  } catch (error) {
    reportUnreadable(root, error);
    return undefined;
  }
}
