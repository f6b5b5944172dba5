import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ASTNode, FormattedExecutionResult, GraphQLSchema, ValidationRule } from 'graphql';
import type { TypeDefs } from '../sdl/parse.js';
import type { SyntaxTree } from '../sdl/syntax-tree.js';
import type { MaybePromise } from '../values/guards.js';
import type { PluginTypes } from './type-options.js';
import type { DirectiveMap, MiddlewareMap, ResolverMap } from '../resolvers/types.js';

/** Adds to start-up's report. An error stops start-up. */
export interface Problems {
  error(message: string, nodes?: readonly (ASTNode | null | undefined)[], help?: string): void;
  warn(message: string, nodes?: readonly (ASTNode | null | undefined)[], help?: string): void;
}

export interface PluginRequest {
  readonly req: IncomingMessage;
  /** Undefined when the schema runs in another server. */
  readonly res: ServerResponse | undefined;
  /** The context so far. */
  readonly context: object;
  /** Ends this request's subscription at that time, in milliseconds since 1970, because its credentials expire. */
  readonly expireAt: (time: number) => void;
}

export interface ObservedOperation {
  /** Undefined, like `name` and `query`, if the request was refused before that was known. */
  readonly type: 'query' | 'mutation' | 'subscription' | undefined;
  readonly name: string | undefined;
  readonly query: string | undefined;
  readonly variables: Readonly<Record<string, unknown>> | undefined;
  readonly context: unknown;
  readonly req: IncomingMessage;
  /** When parsing began, as `performance.now()` gives it. */
  readonly startTime: number;
}

export interface OperationObserver {
  /** Must call `execute` once and return its result. For running it within an async context. */
  around?<T>(execute: () => T): T;
  /** Gets what the client gets. */
  end?(result: FormattedExecutionResult): void;
}

/** An extension to graphfold. Its members are listed in the order in which they take effect. */
export interface Plugin<Context = unknown> {
  readonly name: string;
  readonly typeDefs?: TypeDefs;
  /** Adds, changes or removes definitions after merging and before checking. */
  editSchema?(tree: SyntaxTree, problems: Problems): MaybePromise<SyntaxTree | void>;
  /** A resolver map, or a function that makes one for the edited schema. */
  readonly resolvers?: ((tree: SyntaxTree) => ResolverMap) | ResolverMap;
  /** Names, such as `__resolveReference`, that users may give a type. They end up in its `extensions.hooks`. */
  readonly typeHooks?: readonly string[];
  readonly middleware?: MiddlewareMap<Context>;
  readonly directives?: DirectiveMap<Context>;
  /** Checks the built schema, or wraps its resolvers in place, outside all middleware. */
  finishSchema?(schema: GraphQLSchema, problems: Problems): MaybePromise<void>;
  /** What `graphfold print` writes instead of the edited schema. */
  printSchema?(tree: SyntaxTree): SyntaxTree;
  /** Adds to what `graphfold types` writes. */
  readonly types?: PluginTypes;
  /** Gives members to add to a request's context. What it throws refuses the request. */
  context?(request: PluginRequest): MaybePromise<object | void>;
  readonly validationRules?: readonly ValidationRule[];
  onOperation?(operation: ObservedOperation): OperationObserver | void;
}
