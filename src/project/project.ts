import { isSchema, type GraphQLSchema } from 'graphql';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Report } from '../diagnostics/report.js';
import type { CheckedDocument } from '../sdl/build.js';
import type { CheckContext } from '../sdl/checks/check.js';
import { reportSchemaErrors } from '../sdl/validate.js';
import { describeValue } from '../values/describe.js';
import { assemble, type Assembly } from './assemble.js';
import { buildAudiences, type Audiences } from './audiences/audiences.js';
import { bindFallbacks } from '../resolvers/bind/fallbacks.js';
import { warnOfIdleAuth } from './idle-directives.js';
import { applyMiddleware } from '../resolvers/middleware/chain.js';
import type { ProjectOptions } from './options.js';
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

/** Files and modules in, an executable schema out. Throws a `SchemaError` with every problem found. */
export async function loadProject(options: ProjectOptions, report: Report): Promise<Project> {
  const assembly = await assemble(options, report);
  const { document, schema: untransformed, context } = assembly;
  const lacking =
    options.fieldResolver || options.mocks ? [] : findUnserved(untransformed, options.rootValue);
  await wrapResolvers(assembly, options, report);

  const remaining = stillUnserved(lacking);
  const schema = await transform(untransformed, options, context);
  const audiences = buildAudiences(schema, document, report);
  report.throwIfErrors();
  const unserved = remaining(schema);
  warnOfUnserved(unserved, report);
  warnOfIdleAuth(assembly, options, report);
  return { document, schema, untransformed, audiences, unserved, warnings: report.diagnostics };
}

/** From the inside out. */
async function wrapResolvers(
  { schema, contributions, plugins }: Assembly,
  options: ProjectOptions,
  report: Report,
): Promise<void> {
  if (options.mocks) (await import('../resolvers/mocks/bind.js')).bindMocks(schema, options.fieldResolver);
  else bindFallbacks(schema, options.fieldResolver);
  applyMiddleware(schema, contributions, report);
  await plugins.finish(schema);
  report.throwIfErrors();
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
