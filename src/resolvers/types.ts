import type { GraphQLResolveInfo } from 'graphql';
import type { MaybePromise } from '../values/guards.js';
import type { Args } from '../graphql/types.js';

/**
 * Any function of a resolver's shape. As a method its parameters are compared loosely, so that users
 * can annotate them with their own types.
 */
export type UserResolver<Context = unknown> = {
  resolve(parent: unknown, args: Args, context: Context, info: GraphQLResolveInfo): unknown;
}['resolve'];

/** Type name to that type's resolvers, scalar or enum values. Its contents are checked at start-up. */
export type ResolverMap = object;

export type RootValue<Context = unknown> = object | { of(context: Context): MaybePromise<unknown> }['of'];

/** Goes on to the next middleware or the resolver. What is left out is passed on unchanged. */
export type Resolve = (
  parent?: unknown,
  args?: Args,
  context?: unknown,
  info?: GraphQLResolveInfo,
) => unknown;

export type Middleware<Context = unknown, Parent = unknown, Arguments = Args> = {
  around(
    resolve: Resolve,
    parent: Parent,
    args: Arguments,
    context: Context,
    info: GraphQLResolveInfo,
  ): unknown;
}['around'];

export type MiddlewareMap<Context = unknown> = Readonly<
  Record<string, Middleware<Context> | readonly Middleware<Context>[] | undefined>
>;

export interface InputDetails<Context = unknown> {
  /** From the argument's name down to this value. */
  readonly path: readonly (string | number)[];
  readonly context: Context;
  readonly info: GraphQLResolveInfo;
}

/** Gets a value that was given, and gives another, or nothing to keep it. It may be async. A throw fails the field. */
export type InputHandler<Context = unknown, Value = unknown> = {
  handle(value: Value, details: InputDetails<Context>): unknown;
}['handle'];

interface DirectiveHandlers<Context> {
  /** For a use on a field, type or interface. */
  field?(directiveArgs: Args): Middleware<Context>;
  /** For a use on an argument, input field or input type. */
  input?(directiveArgs: Args): InputHandler<Context>;
}

/** A function alone stands for `{ field }`. */
export type DirectiveMap<Context = unknown> = Readonly<
  Record<string, DirectiveHandlers<Context> | DirectiveHandlers<Context>['field']>
>;
