import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { displayPath } from '../../diagnostics/places.js';
import type { Report } from '../../diagnostics/report.js';
import type { FileSearch } from '../../files/find.js';
import { isGraphQLFile } from '../../files/graphql-files.js';
import { distinctFiles, select, selectorsOf, type Selector } from '../../files/locations.js';
import { isModuleFile, sourceOf } from '../../modules/kinds.js';
import { reportEmpty } from '../../sdl/read.js';
import { toList } from '../../values/collections.js';
import { moduleSearch, withoutCompiledCopies } from './find-modules.js';
import type { SourceOptions } from './sources.js';

export const DEFAULT_SCHEMA_FOLDER = 'schema';

const SDL_IN_CODE =
  /(\bgql\s*\(?|GraphQL \*\/\s*)`[^`]*?^\s*(extend )?(type|interface|input|enum) \w+[^`\n]*\{|`#graphql\s+(extend )?type\b/m;

export interface SchemaSources {
  readonly files: readonly string[];
  /** Modules that export SDL. */
  readonly modules: readonly string[];
  /** Modules that lie among schema files, where they are not read. */
  readonly bystanders: readonly string[];
}

/** With SDL from elsewhere, the default folder may be absent. */
export function schemaSelectorsOf({ schema }: SourceOptions, hasTypeDefs = false): Selector[] {
  const isInline = hasTypeDefs && !existsSync(DEFAULT_SCHEMA_FOLDER);
  return selectorsOf(toList(schema ?? (isInline ? [] : DEFAULT_SCHEMA_FOLDER)), DEFAULT_SCHEMA_FOLDER);
}

/** A folder's modules count only if it has no schema files. A glob that names their ending takes both. */
export function findSchemaSources(selectors: readonly Selector[], report: Report): SchemaSources {
  const searchFor = (selector: Selector): FileSearch => {
    const modules = moduleSearch('schema', selector);
    const isInReach = (path: string): boolean =>
      path
        .slice(selector.root.length + 1)
        .split(/[\\/]/)
        .slice(0, -1)
        .every((name) => modules.wantsFolder?.(name, path));
    return {
      subject: 'schema',
      wantsFile: (name, path) => isGraphQLFile(name) || (modules.wantsFile(name, path) && isInReach(path)),
    };
  };
  const [files, modules, bystanders]: [string[], string[], string[]] = [[], [], []];
  for (const { selector, paths } of select(selectors, searchFor, report)) {
    if (paths.length === 0) reportEmpty(selector, 'schema', report);
    const code = withoutCompiledCopies(paths.filter(isModuleFile));
    const text = paths.filter((path) => !isModuleFile(path));
    const takesCode = text.length === 0 || /[jt]s/.test(basename(selector.glob ?? ''));
    files.push(...text);
    (takesCode ? modules : bystanders).push(...code);
  }
  return { files: distinctFiles(files), modules: distinctFiles(modules), bystanders };
}

export function warnOfUnreadSdl(
  bystanders: readonly string[],
  loaded: readonly string[],
  report: Report,
): void {
  const known = new Set(loaded);
  const unread = bystanders.filter((path) => !known.has(path) && SDL_IN_CODE.test(sourceOf(path)));
  if (unread.length === 0) return;
  report.warn(
    'These modules seem to hold SDL, but in a folder with schema files only those are read.',
    unread.map((path) => ({ file: displayPath(path) })),
    'If they are part of this API, name them in "schema" too. If not, leave them out with "!".',
  );
}
