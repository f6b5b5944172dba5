import { existsSync } from 'node:fs';
import type { DefinitionNode, GraphQLSchema } from 'graphql';
import type { Report } from '../diagnostics/report.js';
import type { Location } from '../files/find.js';
import { buildSchema, checkDeclarations, createCheckContext, type CheckedDocument } from '../sdl/build.js';
import type { CheckContext } from '../sdl/checks/check.js';
import { withImpliedDirectives } from '../sdl/implied-directives.js';
import { mergeDefinitions } from '../sdl/merge.js';
import { parseTypeDefs } from '../sdl/parse.js';
import { readGraphQLFiles } from '../sdl/read.js';
import { validateBuiltSchema } from '../sdl/validate.js';
import { toList } from '../values/collections.js';
import { bindResolvers } from './bind.js';
import { collectBindings } from './collect.js';
import { loadContributions, type Contribution } from './contributions.js';
import type { ProjectOptions } from './options.js';
import { Origin } from './origin.js';
import { PluginSteps } from './plugin-steps.js';

/** A valid schema with its resolvers bound, before anything is wrapped around them. */
export interface Assembly {
  readonly document: CheckedDocument;
  readonly schema: GraphQLSchema;
  readonly contributions: readonly Contribution[];
  readonly plugins: PluginSteps;
  readonly context: CheckContext;
}

export const DEFAULT_SCHEMA_FOLDER = 'schema';

/**
 * Throws a `SchemaError` if `report` has errors by the end. Tools that need only the schema's shape give
 * a `resolverReport` of their own, so that a broken resolver does not stop them.
 */
export async function assemble(
  options: ProjectOptions,
  report: Report,
  resolverReport = report,
): Promise<Assembly> {
  const plugins = new PluginSteps(options.plugins ?? [], report);
  const modules = await loadContributions(options.resolvers, resolverReport);
  const own = [contributionOf(options), ...modules];
  const contributions = [...plugins.contributions, ...own];
  const written = [
    ...readGraphQLFiles(schemaLocationsOf(options, own), 'schema', options, report),
    ...inlineDefinitionsOf(contributions, options, report),
  ];
  // With no schema at all, every resolver would be unknown.
  if (written.length === 0) report.throwIfErrors();

  const context = createCheckContext(written, report);
  const edited = await plugins.edit(mergeDefinitions(written, report));
  const document = checkDeclarations(withImpliedDirectives(edited), context);
  const schema = buildSchema(document);
  const resolvers = [...(await plugins.resolversFor(document.definitions)), ...modules];
  bindResolvers(schema, collectBindings(resolvers, schema, plugins.typeHooks, resolverReport), report);
  validateBuiltSchema(schema, document.definitions, context);
  report.throwIfErrors();
  return { document, schema, contributions, plugins, context };
}

export function contributionOf({ typeDefs, middleware, directives }: ProjectOptions): Contribution {
  return { origin: Origin.named('options'), maps: [], typeDefs, middleware, directives };
}

export function schemaLocationsOf(
  options: ProjectOptions,
  own: readonly Contribution[],
): readonly Location[] {
  const isInline = own.some(({ typeDefs }) => typeDefs !== undefined) && !existsSync(DEFAULT_SCHEMA_FOLDER);
  return toList(options.schema ?? (isInline ? [] : DEFAULT_SCHEMA_FOLDER));
}

export function inlineDefinitionsOf(
  contributions: readonly Contribution[],
  options: ProjectOptions,
  report: Report,
): DefinitionNode[] {
  return contributions.flatMap(({ typeDefs, origin }) =>
    parseTypeDefs(typeDefs, origin.nameOf('typeDefs'), options, report),
  );
}
