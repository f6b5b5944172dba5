import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { displayPath } from '../diagnostics/places.js';
import { Report } from '../diagnostics/report.js';
import { toPath, type Location } from '../files/find.js';
import { reportImportFailure } from '../modules/failure.js';
import { entryFile, modulesBehind } from '../modules/import-graph.js';
import { isProjectFile } from '../modules/kinds.js';
import { ModuleLoader } from '../modules/loader.js';
import { findSpelling } from '../modules/spellings.js';
import { DEFAULT_SCHEMA_FOLDER } from '../resolvers/load/schema-sources.js';
import { describeValue } from '../values/describe.js';
import { isPlainObject, isRecord } from '../values/guards.js';
import type { Options } from './options.js';

export const CONFIG_FILES = ['ts', 'mts', 'js', 'mjs'].map((extension) => `graphfold.config.${extension}`);

/** Settings of which an app may change one and keep the config's others. */
const GROUPS = ['limits', 'persisted', 'types', 'middleware', 'directives'] as const;

export function findConfig(): string | undefined {
  return CONFIG_FILES.find((name) => existsSync(name));
}

/** `options` over those of the config that they ask for. Throws a `SchemaError`. */
export async function withConfig(options: Options): Promise<Options> {
  const { config } = options;
  if (!config) return options;
  const file = config === true ? findConfig() : config;
  if (file === undefined) {
    const report = new Report();
    report.error(
      `There is no graphfold.config.ts, .mts, .js or .mjs in ${process.cwd()}.`,
      [],
      'Create one, or give its path as "config".',
    );
    throw report.toError();
  }
  const base = await importConfig(file);
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const groups = GROUPS.filter((name) => isPlainObject(base[name]) && isPlainObject(options[name]));
  // A guard must not vanish because the app adds a plugin of its own.
  const kept =
    Array.isArray(base.plugins) &&
    options.plugins &&
    base.plugins.filter(({ name }: { name: string }) => !options.plugins!.some((own) => own.name === name));
  return {
    ...base,
    ...given,
    ...Object.fromEntries(groups.map((name) => [name, { ...base[name], ...options[name] }])),
    ...(kept && { plugins: [...kept, ...options.plugins!] }),
    config: false,
  };
}

export async function importConfig(location: Location): Promise<Options> {
  const report = new Report();
  const named = toPath(location);
  // Before a build, the path of the built config stands for its source.
  const path = (!existsSync(named) && findSpelling(named)) || named;
  const file = displayPath(path);
  if (!existsSync(path)) {
    report.error(`There is no config file at ${path}.`);
    throw report.toError();
  }
  const loader = new ModuleLoader(report);
  await loader.prepare([path]);
  try {
    const main = await (await loader.import(path)).default;
    // Compiled to CommonJS, the default export lies one level down.
    const options = isRecord(main) && main.__esModule === true ? await main.default : main;
    if (isRecord(options)) return options;
    report.error(
      `The default export of ${file} must be an object of options, but is ${describeValue(options)}.`,
      [{ file }],
    );
  } catch (error) {
    reportImportFailure(path, error, report);
  }
  throw report.toError();
}

/** `stack` is that of the call to `graphfold()`, whose files may have imported the config themselves. */
export async function warnOfUnusedConfig(options: Options, stack: string, report: Report): Promise<void> {
  const servesDefaults = options.schema === undefined && existsSync(DEFAULT_SCHEMA_FOLDER);
  const file = options.config === undefined && servesDefaults ? findConfig() : undefined;
  if (file === undefined) return;

  const callers = [...stack.matchAll(/(?:\(|at (?:async )?)((?:file:\/\/|\/|[A-Za-z]:\\).*?):\d+:\d+/g)].map(
    ([, place]) => (place!.startsWith('file:') ? fileURLToPath(place!) : place!),
  );
  const roots = [...callers, entryFile() ?? []].flat().filter(isProjectFile);
  const imported = [...modulesBehind(roots).keys()].find((path) =>
    basename(path).startsWith('graphfold.config.'),
  );
  // Only a config that has run already is looked into.
  const config = imported === undefined ? undefined : await importConfig(imported).catch(() => undefined);
  if (config && Object.keys(config).every((name) => name in options || name === 'types')) return;
  report.warn(
    `${file} is not in use: only the commands read it by themselves.`,
    [{ file }],
    'Pass { config: true } to use it here too, or { config: false } if that is intended.',
  );
}
