import type { GraphQLSchema } from 'graphql';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { bindRootValue } from '../resolvers/bind/fallbacks.js';
import { bindContextHooks } from '../hooks/other-server.js';
import { Report } from '../diagnostics/report.js';
import { Lifecycle } from '../hooks/lifecycle.js';
import type { Options } from './options.js';
import { printWarnings, startProject } from './start.js';

const PUBLIC_ONLY: Diagnostic = {
  severity: 'warning',
  message: 'The schema uses @visible, so loadSchema() gives only its public part.',
  places: [],
  help: 'Serve it with graphfold() to give each audience its own.',
};

const SHARED_CONTEXT: Diagnostic = {
  severity: 'warning',
  message: 'The server gave one context object to two requests, but a plugin adds to it.',
  places: [],
  help: 'Make a new one for each: a request whose "req" is replaced before it executes is taken for the other.',
};

/** A plain executable schema, for use in any other server. Options about requests have no effect on it. */
export function loadSchema<Context>(options: Options<Context>): Promise<GraphQLSchema>;
export function loadSchema(options?: Options): Promise<GraphQLSchema>;
export async function loadSchema(given: Options = {}): Promise<GraphQLSchema> {
  const { project, options } = await startProject(given);
  const { schema: whole, audiences, warnings } = project;
  const report = new Report();
  await new Lifecycle(console.error).start(options.plugins ?? [], whole, report);
  printWarnings([...warnings, ...(audiences ? [PUBLIC_ONLY] : []), ...report.diagnostics]);
  const schema = audiences?.public ?? whole;
  if (options.rootValue) bindRootValue(schema, options.rootValue);
  bindContextHooks(schema, options.plugins ?? [], () => printWarnings([SHARED_CONTEXT]));
  return schema;
}
