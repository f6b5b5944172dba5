import { findConfig, importConfig } from '../api/config.js';
import type { Options } from '../api/options.js';
import { markSchemaOnly } from '../options/schema-only.js';
import type { ProjectFlags, ServingFlags } from './flags.js';

/** The options of the config file, if there is one, under those of the flags. */
export async function readOptions({
  config,
  schema,
  resolvers,
  mock,
}: ProjectFlags & Pick<ServingFlags, 'mock'>): Promise<Options> {
  const file = config ?? findConfig();
  return {
    ...(file !== undefined && (await importConfig(file))),
    ...(schema && { schema }),
    ...(resolvers && { resolvers }),
    ...(mock && { mocks: true }),
    config: false,
  };
}

/** For commands that serve nothing. */
export function readSchemaOptions(flags: ProjectFlags): Promise<Options> {
  markSchemaOnly();
  return readOptions(flags);
}
