import type { GraphQLSchema } from 'graphql';
import { bindRootValue } from '../resolvers/fallbacks.js';
import type { Options } from './options.js';
import { loadCheckedProject, printWarnings } from './start.js';

/** A plain executable schema, for use in any other server. Options about requests have no effect on it. */
export async function loadSchema(options: Options = {}): Promise<GraphQLSchema> {
  const project = await loadCheckedProject(options);
  printWarnings(project);
  if (options.rootValue) bindRootValue(project.schema, options.rootValue);
  return project.schema;
}
