import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Options } from '../api/options.js';
import { displayPath } from '../diagnostics/places.js';
import { Report } from '../diagnostics/report.js';
import { reportImportFailure } from '../modules/failure.js';
import { ModuleLoader } from '../modules/loader.js';
import { describeValue } from '../values/describe.js';
import { isRecord } from '../values/guards.js';
import type { ProjectFlags, ServingFlags } from './flags.js';

export const CONFIG_FILES = ['ts', 'mts', 'js', 'mjs'].map((extension) => `graphfold.config.${extension}`);

/** The options of the config file, if there is one, under those of the flags. */
export async function readOptions({
  config,
  schema,
  resolvers,
  mock,
}: ProjectFlags & Pick<ServingFlags, 'mock'>): Promise<Options> {
  const file = config ?? CONFIG_FILES.find((name) => existsSync(name));
  const fromFile = file === undefined ? {} : await importConfig(resolve(file));
  return {
    ...fromFile,
    ...(schema && { schema }),
    ...(resolvers && { resolvers }),
    ...(mock && { mocks: true }),
  };
}

async function importConfig(path: string): Promise<Options> {
  const report = new Report();
  const file = displayPath(path);
  try {
    if (existsSync(path)) {
      const loader = new ModuleLoader(report);
      await loader.prepare([path]);
      const options = await (await loader.import(path)).default;
      if (isRecord(options)) return options;
      report.error(
        `The default export of ${file} must be an object of options, but is ${describeValue(options)}.`,
        [{ file }],
      );
    } else {
      report.error(`There is no config file at ${path}.`);
    }
  } catch (error) {
    reportImportFailure(path, error, report);
  }
  throw report.toError();
}
