import type { GraphQLSchema } from 'graphql';
import type { Report } from '../diagnostics/report.js';
import type { StartUpHooks } from '../hooks/start-up.js';
import { checkCostAnnotations } from '../limits/cost/check.js';
import { resolveLimits, type LimitOptions } from '../limits/limits.js';
import { bindResolvers } from '../resolvers/bind/bind.js';
import { collectBindings } from '../resolvers/bind/collect.js';
import { addDefaults, resolvedSoFar } from '../resolvers/bind/defaults.js';
import type { Sources } from '../resolvers/load/sources.js';
import { inlineDefinitionsOf } from '../resolvers/load/inline-sdl.js';
import { buildSchema, checkDeclarations, createCheckContext, type CheckedDocument } from '../sdl/build.js';
import type { CheckContext } from '../sdl/checks/check.js';
import { withImpliedDirectives } from '../sdl/implied-directives.js';
import { mergeDefinitions } from '../sdl/merge.js';
import { parseFiles } from '../sdl/read.js';
import { validateBuiltSchema } from '../sdl/validate.js';
import type { ProjectOptions } from './options.js';

/** A document that can be built even if problems were reported, so that later steps can add theirs. */
export async function buildDocument(
  { schemaFiles, contributions }: Sources,
  plugins: StartUpHooks,
  options: ProjectOptions,
  report: Report,
): Promise<{ readonly document: CheckedDocument; readonly context: CheckContext }> {
  const written = [
    ...parseFiles(schemaFiles, options, report),
    ...inlineDefinitionsOf([...plugins.contributions, ...contributions], options, report),
  ];
  // With no schema at all, every resolver would be unknown.
  if (written.length === 0) report.throwIfErrors();
  const context = createCheckContext(written, report);
  const edited = await plugins.editSchema(mergeDefinitions(written, report), written);
  return { document: checkDeclarations(withImpliedDirectives(edited), context), context };
}

/** Throws a `SchemaError` if the context's report has errors by the end. */
export async function buildBoundSchema(
  document: CheckedDocument,
  { contributions }: Sources,
  plugins: StartUpHooks,
  { rootValue, limits }: ProjectOptions & { readonly limits?: LimitOptions },
  context: CheckContext,
  resolverReport: Report,
): Promise<GraphQLSchema> {
  const schema = buildSchema(document);
  const given = [...(await plugins.resolvers('resolvers', document)), ...contributions];
  const bindings = collectBindings(given, schema, plugins.typeHooks, resolverReport);
  const isResolved = resolvedSoFar(bindings, schema, rootValue);
  const defaults = await plugins.resolvers('defaultResolvers', document, isResolved);
  addDefaults(bindings, collectBindings(defaults, schema, plugins.typeHooks, resolverReport), isResolved);
  bindResolvers(schema, bindings, context.report);
  validateBuiltSchema(schema, document.definitions, context);
  checkCostAnnotations(schema, document.definitions, resolveLimits(limits).cost < Infinity, context.report);
  context.report.throwIfErrors();
  return schema;
}
