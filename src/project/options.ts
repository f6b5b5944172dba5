import type { GraphQLSchema } from 'graphql';
import type { Plugin } from '../hooks/plugin.js';
import type { SourceOptions } from '../resolvers/load/sources.js';
import type { RootValue, UserResolver } from '../resolvers/types.js';
import type { MaybePromise } from '../values/guards.js';

export interface ProjectOptions<Context = unknown> extends SourceOptions<Context> {
  /** What root fields without a resolver read: a value, or a function of the context. */
  readonly rootValue?: RootValue<Context>;
  /** Replaces the default field resolver. */
  readonly fieldResolver?: UserResolver<Context>;
  /** Reads `#` comments above a definition as its description. */
  readonly commentDescriptions?: boolean;
  readonly plugins?: readonly Plugin<Context>[];
  /** Answers fields that have no resolver and no data with made-up values. */
  readonly mocks?: boolean;
  /** Applied last, to the executable schema. */
  readonly transform?: (schema: GraphQLSchema) => MaybePromise<GraphQLSchema>;
}
