import type { GraphQLSchema } from 'graphql';
import type { Report } from '../diagnostics/report.js';
import { buildSchema, checkDeclarations, createCheckContext, type CheckedDocument } from '../sdl/build.js';
import type { CheckContext } from '../sdl/checks/check.js';
import { withImpliedDirectives } from '../sdl/implied-directives.js';
import { mergeDefinitions } from '../sdl/merge.js';
import { parseFiles } from '../sdl/read.js';
import { validateBuiltSchema } from '../sdl/validate.js';
import { bindResolvers } from '../resolvers/bind/bind.js';
import { collectBindings } from '../resolvers/bind/collect.js';
import { loadSources, type Contribution } from '../resolvers/load/contributions.js';
import { inlineDefinitionsOf } from '../resolvers/load/inline-sdl.js';
import type { ProjectOptions } from './options.js';
import { PluginSteps } from '../hooks/start-up.js';

/** A valid schema with its resolvers bound, before anything is wrapped around them. */
export interface Assembly {
  readonly document: CheckedDocument;
  readonly schema: GraphQLSchema;
  readonly contributions: readonly Contribution[];
  readonly plugins: PluginSteps;
  readonly context: CheckContext;
}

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
  const { schemaFiles, contributions: own } = await loadSources(options, report, resolverReport);
  const contributions = [...plugins.contributions, ...own];
  const written = [
    ...parseFiles(schemaFiles, options, report),
    ...inlineDefinitionsOf(contributions, options, report),
  ];
  // With no schema at all, every resolver would be unknown.
  if (written.length === 0) report.throwIfErrors();

  const context = createCheckContext(written, report);
  const edited = await plugins.edit(mergeDefinitions(written, report));
  const document = checkDeclarations(withImpliedDirectives(edited), context);
  const schema = buildSchema(document);
  const resolvers = [...(await plugins.resolversFor(document.definitions)), ...own];
  bindResolvers(schema, collectBindings(resolvers, schema, plugins.typeHooks, resolverReport), report);
  validateBuiltSchema(schema, document.definitions, context);
  report.throwIfErrors();
  return { document, schema, contributions, plugins, context };
}
