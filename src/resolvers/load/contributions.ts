import { existsSync } from 'node:fs';
import { displayPath } from '../../diagnostics/places.js';
import { Report } from '../../diagnostics/report.js';
import type { Location } from '../../files/find.js';
import { distinctFiles, selectorsOf, type Selector } from '../../files/locations.js';
import { readText } from '../../files/read-text.js';
import { reportImportFailure } from '../../modules/failure.js';
import { sourceOf } from '../../modules/kinds.js';
import { ModuleLoader, type Exports } from '../../modules/loader.js';
import { doubtDeclaredNames } from '../../sdl/parse.js';
import { toList, type OneOrMany } from '../../values/collections.js';
import { findResolverModules, warnOfTestFolders } from './find-modules.js';
import { readResolverModule, resolversExportOf, sdlOf } from './module-exports.js';
import { Origin } from './origin.js';
import { findSchemaSources, schemaSelectorsOf, warnOfUnreadSdl } from './schema-sources.js';
import type { Contribution, ResolverSource, SourceOptions, Sources } from './sources.js';

export const HELPER_ADVICE =
  'If it is a helper, start its name with "_", or narrow "resolvers" with a glob ("src/**/*.resolvers.js"), with "!path" or to an index file.';

const DEFAULT_FOLDER = 'resolvers';

function isLocation(source: ResolverSource): source is Location {
  return typeof source === 'string' || source instanceof URL;
}

/** The folders, files and globs that the option names, whether or not they exist. */
export function resolverSelectorsOf(option: OneOrMany<ResolverSource> | undefined): Selector[] {
  return selectorsOf(toList(option ?? DEFAULT_FOLDER).filter(isLocation), DEFAULT_FOLDER);
}

export async function loadSources(
  options: SourceOptions,
  report: Report,
  resolverReport = report,
): Promise<Sources> {
  const { typeDefs, middleware, directives, resolvers } = options;
  const loader = new ModuleLoader(resolverReport);
  const selectors =
    resolvers === undefined && !existsSync(DEFAULT_FOLDER) ? [] : resolverSelectorsOf(resolvers);
  const found = findResolverModules(selectors, resolverReport);
  const paths = distinctFiles(found.paths);
  const contributions: Contribution[] = [
    { origin: Origin.named('options'), maps: [], typeDefs, middleware, directives },
    ...inlineMapsOf(toList(resolvers)),
    ...(await loadResolverModules(paths, found.doubtful, loader, resolverReport)),
  ];

  const hasTypeDefs = contributions.some((contribution) => contribution.typeDefs !== undefined);
  const { files, modules, bystanders } = findSchemaSources(schemaSelectorsOf(options, hasTypeDefs), report);
  const withSdl = await loadSchemaModules(modules, new Set(paths), loader, report);

  loader.finish();
  warnOfTestFolders(found.testFolders, paths, [...files, ...modules], resolverReport);
  warnOfUnreadSdl(bystanders, [...paths, ...modules], report);
  const hasSdl = (path: string | undefined): boolean => withSdl.some(({ origin }) => origin.path === path);
  return {
    schemaFiles: files,
    contributions: [
      ...withSdl,
      ...contributions.map((own) =>
        hasSdl(own.origin.path) ? { ...own, typeDefs: own.typeDefs ?? [] } : own,
      ),
    ],
  };
}

function inlineMapsOf(sources: readonly ResolverSource[]): Contribution[] {
  return sources.flatMap((source, index) => {
    const label = sources.length > 1 ? `options.resolvers[${index}]` : 'options.resolvers';
    return isLocation(source) ? [] : { origin: Origin.named(label), maps: [source] };
  });
}

async function loadResolverModules(
  paths: readonly string[],
  doubtful: ReadonlySet<string>,
  loader: ModuleLoader,
  report: Report,
): Promise<Contribution[]> {
  const contributions: Contribution[] = [];
  await loader.prepare(paths);
  // One at a time, so that modules with side effects run in the same order on every start.
  for (const path of paths) {
    const isDoubtful = doubtful.has(path);
    const problems = isDoubtful ? new Report() : report;
    const namespace = await importOrReport(path, loader, problems, `Fix it. ${HELPER_ADVICE}`);
    if (namespace) contributions.push({ ...readResolverModule(namespace, Origin.module(path)), isDoubtful });
    else if (isDoubtful)
      for (const { message, places, help } of problems.diagnostics) report.warn(message, places, help);
  }
  return contributions;
}

async function loadSchemaModules(
  paths: readonly string[],
  resolverModules: ReadonlySet<string>,
  loader: ModuleLoader,
  report: Report,
): Promise<Contribution[]> {
  const contributions: Contribution[] = [];
  const empty: string[] = [];
  await loader.prepare(paths);
  for (const path of paths) {
    const namespace = await importOrReport(path, loader, report);
    if (!namespace) continue;
    const typeDefs = sdlOf(namespace);
    // Node reads a code page as UTF-8 without a word, which would garble descriptions and defaults.
    readText(path, report);
    const unreadMap = resolverModules.has(path) ? undefined : resolversExportOf(namespace);
    if (typeDefs.length > 0)
      contributions.push({ origin: Origin.module(path), maps: [], typeDefs, unreadMap });
    else empty.push(path);
  }

  const isAllEmpty = empty.length === paths.length;
  for (const path of empty.filter((module) => isAllEmpty || !resolverModules.has(module))) {
    report[isAllEmpty ? 'error' : 'warn'](
      `${displayPath(path)} exports no SDL.`,
      [{ file: displayPath(path) }],
      'Export the string or gql document itself, not a schema or module that is built from it. Or leave the file out of "schema" with "!".',
    );
  }
  return contributions;
}

async function importOrReport(
  path: string,
  loader: ModuleLoader,
  report: Report,
  help?: string,
): Promise<Exports | undefined> {
  try {
    return await loader.import(path);
  } catch (error) {
    reportImportFailure(path, error, report, help);
    const source = sourceOf(path);
    if (/typeDefs|gql`/.test(source)) doubtDeclaredNames(source, report);
    return undefined;
  }
}
