import type { GraphQLSchema } from 'graphql';
import type { Location } from '../files/find.js';
import type { TypeDefs } from '../sdl/parse.js';
import type { OneOrMany } from '../values/collections.js';
import type { MaybePromise } from '../values/guards.js';
import type { ResolverSource } from '../resolvers/load/contributions.js';
import type { Plugin } from '../hooks/plugin.js';
import type { DirectiveMap, MiddlewareMap, RootValue, UserResolver } from '../resolvers/types.js';

export interface ProjectOptions<Context = unknown> {
  /** A folder, file, module or glob, or a list, in which `!` leaves out. Default `./schema`. */
  readonly schema?: OneOrMany<Location>;
  /** More SDL, as strings or documents. With it, `./schema` may be absent. */
  readonly typeDefs?: TypeDefs;
  /** A folder, file, glob or resolver map, or a list, in which `!` leaves out. Default `./resolvers`, if it exists. */
  readonly resolvers?: OneOrMany<ResolverSource>;
  /** What root fields without a resolver read: a value, or a function of the context. */
  readonly rootValue?: RootValue<Context>;
  /** Replaces the default field resolver. */
  readonly fieldResolver?: UserResolver<Context>;
  /** Reads `#` comments above a definition as its description. */
  readonly commentDescriptions?: boolean;
  /** Functions around resolvers, by pattern: `*`, `Type.*`, `*.field` or `Type.field`. */
  readonly middleware?: MiddlewareMap<Context>;
  /** Middleware for the fields and types that use an SDL directive. */
  readonly directives?: DirectiveMap<Context>;
  readonly plugins?: readonly Plugin<Context>[];
  /** Answers fields that have no resolver and no data with made-up values. */
  readonly mocks?: boolean;
  /** Applied last, to the executable schema. */
  readonly transform?: (schema: GraphQLSchema) => MaybePromise<GraphQLSchema>;
}
