import type { GraphQLResolveInfo } from 'graphql';
import type { MaybePromise } from '../values/guards.js';

export type Args = Record<string, unknown>;

export type FieldResolver = (
  parent: unknown,
  args: Args,
  context: unknown,
  info: GraphQLResolveInfo,
) => unknown;

/**
 * Any function of a resolver's shape. As a method its parameters are compared loosely, so that users
 * can annotate them with their own types.
 */
export type UserResolver = {
  resolve(parent: unknown, args: Args, context: unknown, info: GraphQLResolveInfo): unknown;
}['resolve'];

/** Type name to that type's resolvers, scalar or enum values. Its contents are checked at start-up. */
export type ResolverMap = object;

export type RootValue = object | { of(context: unknown): MaybePromise<unknown> }['of'];

/** Goes on to the next middleware or the resolver. What is left out is passed on unchanged. */
export type Resolve = (
  parent?: unknown,
  args?: Args,
  context?: unknown,
  info?: GraphQLResolveInfo,
) => unknown;

export type Middleware = {
  around(resolve: Resolve, parent: unknown, args: Args, context: unknown, info: GraphQLResolveInfo): unknown;
}['around'];

export type MiddlewareMap = Readonly<Record<string, Middleware | readonly Middleware[]>>;

export type DirectiveMap = Readonly<Record<string, { create(directiveArgs: Args): Middleware }['create']>>;
