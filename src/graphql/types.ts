import type { GraphQLResolveInfo } from 'graphql';

export type Args = Record<string, unknown>;

export type FieldResolver = (
  parent: unknown,
  args: Args,
  context: unknown,
  info: GraphQLResolveInfo,
) => unknown;
