import { existsSync } from 'node:fs';
import { isSchema, type DefinitionNode, type GraphQLSchema } from 'graphql';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { Report } from '../diagnostics/report.js';
import { buildSchema, checkDeclarations, createCheckContext, type CheckedDocument } from '../sdl/build.js';
import type { CheckContext } from '../sdl/checks/check.js';
import { withImpliedDirectives } from '../sdl/implied-directives.js';
import { mergeDefinitions } from '../sdl/merge.js';
import { parseTypeDefs } from '../sdl/parse.js';
import { readGraphQLFiles } from '../sdl/read.js';
import { reportSchemaErrors, validateBuiltSchema } from '../sdl/validate.js';
import { toList } from '../values/collections.js';
import { describeValue } from '../values/describe.js';
import { buildAudiences, type Audiences } from './audiences/audiences.js';
import { bindResolvers } from './bind.js';
import { collectBindings } from './collect.js';
import { loadContributions, type Contribution } from './contributions.js';
import { bindFallbacks } from './fallbacks.js';
import { applyMiddleware } from './middleware/chain.js';
import type { ProjectOptions } from './options.js';
import { Origin } from './origin.js';
import { PluginSteps } from './plugin-steps.js';
import { findUnserved, stillUnserved, warnOfUnserved, type UnservedField } from './unserved.js';

export interface Project {
  readonly document: CheckedDocument;
  /** The whole schema, hidden parts included. */
  readonly schema: GraphQLSchema;
  readonly audiences: Audiences | undefined;
  readonly unserved: readonly UnservedField[];
  readonly warnings: readonly Diagnostic[];
}

const DEFAULT_FOLDER = 'schema';

/** Files and modules in, an executable schema out. Throws a `SchemaError` with every problem found. */
export async function loadProject(options: ProjectOptions): Promise<Project> {
  const report = new Report();
  const plugins = new PluginSteps(options.plugins ?? [], report);
  const modules = await loadContributions(options.resolvers, report);
  const { typeDefs, middleware, directives } = options;
  const fromOptions: Contribution = {
    origin: Origin.named('options'),
    maps: [],
    typeDefs,
    middleware,
    directives,
  };
  const contributions = [...plugins.contributions, fromOptions, ...modules];

  const hasInlineSdl = [fromOptions, ...modules].some((contribution) => contribution.typeDefs !== undefined);
  const written = readDefinitions(options, hasInlineSdl, contributions, report);
  // With no schema at all, every resolver would be unknown.
  if (written.length === 0) report.throwIfErrors();
  const context = createCheckContext(written, report);
  const edited = await plugins.edit(mergeDefinitions(written, report));
  const document = checkDeclarations(withImpliedDirectives(edited), context);

  const built = buildSchema(document);
  const resolvers = [...(await plugins.resolversFor(document.definitions)), ...modules];
  bindResolvers(built, collectBindings(resolvers, built, plugins.typeHooks, report), report);
  validateBuiltSchema(built, document.definitions, context);
  // Users' directives and plugins are promised a valid schema.
  report.throwIfErrors();

  const lacking = options.fieldResolver ? [] : findUnserved(built, options.rootValue);
  bindFallbacks(built, options.fieldResolver);
  applyMiddleware(built, contributions, report);
  await plugins.finish(built);
  report.throwIfErrors();

  const remaining = stillUnserved(lacking);
  const schema = await transform(built, options, context);
  const audiences = buildAudiences(schema, document, report);
  report.throwIfErrors();
  const unserved = remaining(schema);
  warnOfUnserved(unserved, report);
  return { document, schema, audiences, unserved, warnings: report.diagnostics };
}

function readDefinitions(
  options: ProjectOptions,
  hasInlineSdl: boolean,
  contributions: readonly Contribution[],
  report: Report,
): DefinitionNode[] {
  const locations = options.schema ?? (hasInlineSdl && !existsSync(DEFAULT_FOLDER) ? [] : DEFAULT_FOLDER);
  return [
    ...readGraphQLFiles(toList(locations), 'schema', options, report),
    ...contributions.flatMap(({ typeDefs, origin }) =>
      parseTypeDefs(typeDefs, origin.nameOf('typeDefs'), options, report),
    ),
  ];
}

async function transform(
  schema: GraphQLSchema,
  options: ProjectOptions,
  context: CheckContext,
): Promise<GraphQLSchema> {
  if (!options.transform) return schema;
  const result = await options.transform(schema);
  if (isSchema(result)) reportSchemaErrors(result, context);
  else
    context.report.error(`"transform" must return a GraphQLSchema, but returned ${describeValue(result)}.`);
  context.report.throwIfErrors();
  return result;
}
