import { existsSync } from 'node:fs';
import type { Report } from '../diagnostics/report.js';
import { toPath, type Location } from '../files/find.js';
import { reportImportFailure } from '../modules/failure.js';
import { doubtDeclaredNames } from '../sdl/parse.js';
import { sourceOf } from '../modules/kinds.js';
import { ModuleLoader } from '../modules/loader.js';
import { toList, type OneOrMany } from '../values/collections.js';
import { isRecord } from '../values/guards.js';
import { findResolverModules } from './find-modules.js';
import { Origin } from './origin.js';
import type { ResolverMap } from './types.js';

/** What one module, option or plugin adds to the schema. None of it has been checked yet. */
export interface Contribution {
  readonly origin: Origin;
  readonly maps: readonly unknown[];
  /** A module's other exports, each of which is the resolvers of one type or a helper. */
  readonly looseExports?: Readonly<Record<string, unknown>>;
  readonly typeDefs?: unknown;
  readonly middleware?: unknown;
  readonly directives?: unknown;
}

export type ResolverSource = Location | ResolverMap;

const DEFAULT_FOLDER = 'resolvers';
const PARTS = ['resolvers', 'typeDefs', 'middleware', 'directives'];

function isLocation(source: ResolverSource): source is Location {
  return typeof source === 'string' || source instanceof URL;
}

/** The folders and files that the option names, whether or not they exist. */
export function resolverLocationsOf(option: OneOrMany<ResolverSource> | undefined): Location[] {
  return toList(option ?? DEFAULT_FOLDER).filter(isLocation);
}

export async function loadContributions(
  option: OneOrMany<ResolverSource> | undefined,
  report: Report,
): Promise<Contribution[]> {
  const sources = toList(option ?? (existsSync(DEFAULT_FOLDER) ? DEFAULT_FOLDER : []));
  const seen = new Set<string>();
  const loader = new ModuleLoader(report);
  const contributions: Contribution[] = [];

  for (const [index, source] of sources.entries()) {
    if (!isLocation(source)) {
      const label = sources.length > 1 ? `options.resolvers[${index}]` : 'options.resolvers';
      contributions.push({ origin: Origin.named(label), maps: [source] });
      continue;
    }
    const paths = findResolverModules(toPath(source), report, seen);
    await loader.prepare(paths);
    // One at a time, so that modules with side effects run in the same order on every start.
    for (const path of paths) {
      try {
        contributions.push(readExports(await loader.import(path), Origin.module(path)));
      } catch (error) {
        reportImportFailure(path, error, report, 'Fix it, or start its name with "_" if it is a helper.');
        const source = sourceOf(path);
        if (source.includes('typeDefs')) doubtDeclaredNames(source, report);
      }
    }
  }
  loader.finish();
  return contributions;
}

function readExports(namespace: Record<string, unknown>, origin: Origin): Contribution {
  const { default: main, resolvers, typeDefs, middleware, directives, ...others } = unwrap(namespace);
  // Node repeats the keys of a CommonJS export as named exports.
  const isRepeat = (name: string): boolean => isRecord(main) && main[name] === others[name];
  const loose = Object.entries(others).filter(
    ([name]) => !isRepeat(name) && !/^(__esModule|module\.exports)$/.test(name),
  );
  const maps = [...new Set([main, resolvers].flatMap((value) => toList(value)))];
  return { origin, maps, looseExports: Object.fromEntries(loose), typeDefs, middleware, directives };
}

/** A CommonJS module arrives as one default export, which may hold what ES modules export by name. */
function unwrap(namespace: Record<string, unknown>): Record<string, unknown> {
  const { default: main, ...named } = namespace;
  const holdsExports = isRecord(main) && (main.__esModule === true || PARTS.some((part) => part in main));
  return holdsExports ? { ...named, ...main } : namespace;
}
