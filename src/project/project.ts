import { isSchema, type GraphQLSchema } from 'graphql';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { Report } from '../diagnostics/report.js';
import { StartUpHooks } from '../hooks/start-up.js';
import { bindFallbacks } from '../resolvers/bind/fallbacks.js';
import { loadSources } from '../resolvers/load/contributions.js';
import { Chains } from '../resolvers/middleware/chain.js';
import type { CheckedDocument } from '../sdl/build.js';
import type { CheckContext } from '../sdl/checks/check.js';
import { reportSchemaErrors } from '../sdl/validate.js';
import { describeValue } from '../values/describe.js';
import { buildBoundSchema, buildDocument } from './assemble.js';
import { buildAudiences, type Audiences } from './audiences/audiences.js';
import type { ProjectOptions } from './options.js';
import { OwnGuards } from './own-guards.js';
import { findUnserved, stillUnserved, warnOfUnserved, type UnservedField } from './unserved.js';

export interface Project {
  readonly document: CheckedDocument;
  /** The whole schema, hidden parts included. */
  readonly schema: GraphQLSchema;
  /** The schema as `document` has it, before `transform`. It is the one that resolvers are written for. */
  readonly untransformed: GraphQLSchema;
  readonly audiences: Audiences | undefined;
  readonly unserved: readonly UnservedField[];
  readonly warnings: readonly Diagnostic[];
}

/** The whole start-up: files and modules in, executable schemas out. Throws a `SchemaError` with every problem found. */
export async function loadProject(options: ProjectOptions, report: Report): Promise<Project> {
  const plugins = new StartUpHooks(options.plugins ?? [], report);

  // Find the files and run the modules. Merge their SDL, let plugins edit it, and check it.
  const sources = await loadSources(options, report);
  const { document, context } = await buildDocument(sources, plugins, options, report);

  // Build the schema, and bind each resolver to the field that it names.
  const untransformed = await buildBoundSchema(document, sources, plugins, options, context, report);
  const lacking =
    options.fieldResolver || options.mocks ? [] : findUnserved(untransformed, options.rootValue);

  // Wrap the resolvers, from the inside out.
  const contributions = [...plugins.contributions, ...sources.contributions];
  if (options.mocks)
    (await import('../resolvers/mocks/bind.js')).bindMocks(untransformed, options.fieldResolver);
  else bindFallbacks(untransformed, options.fieldResolver);
  const { build } = plugins;
  const ownGuards = new OwnGuards(Chains.of(untransformed, contributions, report), build.guards);
  ownGuards.applyMiddleware(untransformed);
  const finished = await plugins.finishSchema(untransformed);
  ownGuards.assume(finished, build, contributions, options, report);
  // The last checks add their problems to the same report.
  if (report.hasErrors) build.finish(finished);
  report.throwIfErrors();
  const remaining = stillUnserved(lacking);
  const schema = options.transform ? await ownGuards.transform(finished, options.transform) : finished;
  if (options.transform || schema !== untransformed) checkReplacement(schema, context);
  // Before a guard wraps what is still a fallback.
  const unserved = remaining(schema);
  ownGuards.register(schema);
  plugins.enforceGuards(schema);
  await plugins.afterTransform(schema, options.transform !== undefined);
  plugins.enforceGuards(schema);
  build.finish(schema);

  // Derive a schema for each audience.
  const audiences = buildAudiences(schema, document, build, report);
  report.throwIfErrors();

  warnOfUnserved(unserved, report);
  return { document, schema, untransformed, audiences, unserved, warnings: report.diagnostics };
}

/** The schema even if resolvers are broken, since that is just when fresh types help. */
export async function loadShape(
  options: ProjectOptions,
  resolverReport = new Report(),
): Promise<GraphQLSchema> {
  const report = new Report();
  const plugins = new StartUpHooks(options.plugins ?? [], report);
  const sources = await loadSources(options, report, resolverReport);
  const { document, context } = await buildDocument(sources, plugins, options, report);
  return buildBoundSchema(document, sources, plugins, options, context, resolverReport);
}

export function schemasOf({ schema, audiences }: Project): GraphQLSchema[] {
  return audiences ? [audiences.public, ...audiences.named.values()] : [schema];
}

function checkReplacement(schema: unknown, context: CheckContext): void {
  if (isSchema(schema)) reportSchemaErrors(schema, context);
  else
    context.report.error(`"transform" must return a GraphQLSchema, but returned ${describeValue(schema)}.`);
  context.report.throwIfErrors();
}
