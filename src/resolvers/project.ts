import { existsSync } from 'node:fs';
import { isSchema, type DefinitionNode, type GraphQLSchema } from 'graphql';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { Report } from '../diagnostics/report.js';
import type { Location } from '../files/find.js';
import { buildSchema, checkDeclarations, createCheckContext, type CheckedDocument } from '../sdl/build.js';
import { withImpliedDirectives } from '../sdl/implied-directives.js';
import { mergeDefinitions } from '../sdl/merge.js';
import { parseTypeDefs, type TypeDefs } from '../sdl/parse.js';
import { readGraphQLFiles } from '../sdl/read.js';
import { reportSchemaErrors, validateBuiltSchema } from '../sdl/validate.js';
import { toList, type OneOrMany } from '../values/collections.js';
import { describeValue } from '../values/describe.js';
import type { MaybePromise } from '../values/guards.js';
import { bindResolvers } from './bind.js';
import { collectBindings } from './collect.js';
import { loadContributions, type Contribution, type ResolverSource } from './contributions.js';
import { bindFallbacks } from './fallbacks.js';
import type { RootValue, UserResolver } from './types.js';
import { findUnserved, warnOfUnserved, type UnservedField } from './unserved.js';

export interface ProjectOptions {
  /** A folder or file of SDL, or a list. Default `./schema`. */
  readonly schema?: OneOrMany<Location>;
  /** More SDL, as strings or documents. With it, `./schema` may be absent. */
  readonly typeDefs?: TypeDefs;
  /** A folder, file or resolver map, or a list. Default `./resolvers`, if it exists. */
  readonly resolvers?: OneOrMany<ResolverSource>;
  /** What root fields without a resolver read: a value, or a function of the context. */
  readonly rootValue?: RootValue;
  /** Replaces the default field resolver. */
  readonly fieldResolver?: UserResolver;
  /** Reads `#` comments above a definition as its description. */
  readonly commentDescriptions?: boolean;
  /** Applied last, to the executable schema. */
  readonly transform?: (schema: GraphQLSchema) => MaybePromise<GraphQLSchema>;
}

export interface Project {
  readonly document: CheckedDocument;
  readonly schema: GraphQLSchema;
  readonly unserved: readonly UnservedField[];
  readonly warnings: readonly Diagnostic[];
}

const DEFAULT_FOLDER = 'schema';

/** Files and modules in, an executable schema out. Throws a `SchemaError` with every problem found. */
export async function loadProject(options: ProjectOptions): Promise<Project> {
  const report = new Report();
  const contributions = await loadContributions(options.resolvers, report);
  const written = readDefinitions(options, contributions, report);
  // With no schema at all, every resolver would be unknown.
  if (written.length === 0) report.throwIfErrors();

  const context = createCheckContext(written, report);
  const document = checkDeclarations(withImpliedDirectives(mergeDefinitions(written, report)), context);
  let schema = buildSchema(document);
  bindResolvers(schema, collectBindings(contributions, schema, report), report);
  validateBuiltSchema(schema, document.definitions, context);
  report.throwIfErrors();

  bindFallbacks(schema, options.fieldResolver);
  if (options.transform) {
    schema = await options.transform(schema);
    if (isSchema(schema)) reportSchemaErrors(schema, context);
    else report.error(`"transform" must return a GraphQLSchema, but returned ${describeValue(schema)}.`);
    report.throwIfErrors();
  }
  const unserved = findUnserved(schema, options.rootValue);
  warnOfUnserved(unserved, report);
  return { document, schema, unserved, warnings: report.diagnostics };
}

function readDefinitions(
  options: ProjectOptions,
  contributions: readonly Contribution[],
  report: Report,
): DefinitionNode[] {
  const hasInlineSdl = options.typeDefs !== undefined || contributions.some(({ typeDefs }) => typeDefs);
  const locations = options.schema ?? (hasInlineSdl && !existsSync(DEFAULT_FOLDER) ? [] : DEFAULT_FOLDER);
  return [
    ...readGraphQLFiles(toList(locations), 'schema', options, report),
    ...parseTypeDefs(options.typeDefs, 'options.typeDefs', options, report),
    ...contributions.flatMap(({ typeDefs, origin }) =>
      parseTypeDefs(typeDefs, `${origin.label}#typeDefs`, options, report),
    ),
  ];
}
