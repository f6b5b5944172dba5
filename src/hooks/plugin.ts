import type { ASTNode, DocumentNode, FormattedExecutionResult, GraphQLSchema, ValidationRule } from 'graphql';
import type { DirectiveMap, MiddlewareMap, ResolverMap } from '../resolvers/types.js';
import type { TypeDefs } from '../sdl/parse.js';
import type { SyntaxTree } from '../sdl/syntax-tree.js';
import type { MaybePromise } from '../values/guards.js';
import type {
  BodyDecoder,
  CacheableResult,
  ObservedOperation,
  OperationObserver,
  PluginOperation,
  PluginRequest,
} from './operation.js';
import type { PluginTypes } from './type-options.js';

/** Adds to start-up's report, with the places of the nodes. An error stops start-up. */
export interface Problems {
  error(message: string, nodes?: readonly (ASTNode | null | undefined)[], help?: string): void;
  warn(message: string, nodes?: readonly (ASTNode | null | undefined)[], help?: string): void;
}

export interface TokenOptions {
  /** Such as `30m` or `7d`, or a number of seconds. Default `1h`, unless the claims have `exp`. */
  readonly expiresIn?: string | number | undefined;
  /** In place of the plugin's own. */
  readonly secret?: string | undefined;
  /** PEM text. Needed if the plugin checks tokens with a public key. */
  readonly privateKey?: string | undefined;
  readonly algorithm?: string | undefined;
}

/** Whether the user, or another plugin's `resolvers`, resolves this field or implements this scalar. */
export type HasOwnResolver = (typeName: string, fieldName?: string) => boolean;

type PluginResolvers = ((tree: SyntaxTree) => ResolverMap) | ResolverMap;
type DefaultResolvers = (tree: SyntaxTree, hasOwnResolver: HasOwnResolver, problems: Problems) => ResolverMap;

/**
 * An extension to graphfold. Its members are listed in the order in which they take effect, and plugins take
 * their turns in the order of the `plugins` option. A member that no plugin has costs nothing.
 */
export interface Plugin<Context = unknown> {
  readonly name: string;
  /** More SDL, merged with the project's. */
  readonly typeDefs?: TypeDefs;
  /**
   * After merging and before checking. Gives the changed tree, or nothing. A throw stops start-up.
   * `written` is for reading: every block of every file and `typeDefs`, before merging and before any plugin's edits.
   * It is one document, declared as a list so that a plugin which wraps another may leave it out.
   */
  editSchema?(
    tree: SyntaxTree,
    problems: Problems,
    ...written: DocumentNode[]
  ): MaybePromise<SyntaxTree | void>;
  /** A resolver map, or a function that makes one for the edited schema. A user's resolver for the same field is a conflict. */
  readonly resolvers?: PluginResolvers;
  /** The same, but a user's resolver, or a member of the root value, wins. */
  readonly defaultResolvers?: DefaultResolvers | ResolverMap;
  /** Names, such as `__resolveReference`, that users may give a type. They end up in its `extensions.hooks`. */
  readonly typeHooks?: readonly string[];
  /** As the option, and outside the user's own for the same pattern. */
  readonly middleware?: MiddlewareMap<Context>;
  /** As the option: on fields and types, or on arguments and input fields. */
  readonly directives?: DirectiveMap<Context>;
  /** After middleware and before `transform`. Changes the schema in place, or gives another. A throw stops start-up. */
  finishSchema?(schema: GraphQLSchema, problems: Problems): MaybePromise<GraphQLSchema | void>;
  /** With the final schema, if `transform` or another plugin may have changed it since `finishSchema`. Works in place. A throw stops start-up. */
  afterTransform?(schema: GraphQLSchema, problems: Problems): MaybePromise<void>;

  /** Under `graphfold print` and `diff`. Gives the SDL to show in place of the edited schema. A throw fails the command. */
  printSchema?(tree: SyntaxTree): SyntaxTree;
  /** Adds to what `graphfold types` writes. */
  readonly addedTypes?: PluginTypes;
  /** Under `graphfold token`. Gives a token that this plugin would accept. A throw fails the command. */
  signToken?(claims: Readonly<Record<string, unknown>>, options?: TokenOptions): Promise<string>;

  /**
   * When serving starts, under `graphfold()`, `loadSchema()`, `serve`, `dev` and `check --database`, and under no other command.
   * It is waited for. A throw or a reported error stops start-up, and closes the plugins before it.
   */
  onStart?(schema: GraphQLSchema, problems: Problems): MaybePromise<void>;
  /** By media type, for a POST that is not JSON. It is waited for. A throw refuses the request. */
  readonly bodyDecoders?: Readonly<Record<string, BodyDecoder>>;
  /** Once for each request, after the `context` option. Gives members to add to the context. A throw refuses the request. */
  context?(request: PluginRequest): MaybePromise<object | void>;
  /**
   * In place of `onOperation`, for each operation of a request whose context failed or timed out. Only `req` and
   * `startTime` are known, and only the observer's `end` is called. A throw is logged.
   */
  onFailedContext?(operation: ObservedOperation): MaybePromise<OperationObserver | void>;
  /** Run once for each query text, with the specification's. */
  readonly validationRules?: readonly ValidationRule[];
  /** For each operation, also a refused one. May give an observer, and is waited for. A throw is logged, and the operation goes on. */
  onOperation?(operation: ObservedOperation): MaybePromise<OperationObserver | void>;
  /**
   * Just before each operation is executed, on every transport. It is waited for. Gives nothing to go on, or
   * the result to answer with. A throw refuses the operation: a `GraphQLError` is shown, anything else masked.
   */
  beforeExecute?(operation: PluginOperation<Context>): MaybePromise<FormattedExecutionResult | void>;
  /**
   * Around the execution of each query and mutation: after every `beforeExecute`, and before any `afterExecute`.
   * Gives what `execute` gave, unchanged, or another result. A throw is the response. Of a result that is sent in
   * parts, `execute` gives the first, which has `hasNext` and must be given back.
   */
  aroundExecute?(
    operation: PluginOperation<Context>,
    execute: () => MaybePromise<FormattedExecutionResult>,
  ): MaybePromise<FormattedExecutionResult | CacheableResult>;
  /**
   * With each result, event and deferred part, its errors masked, in the reverse order of the plugins. Once a
   * plugin's turn for `beforeExecute` has come, this follows whatever happens. Gives a replacement, or nothing.
   * A throw replaces the result with that error.
   */
  afterExecute?(
    result: FormattedExecutionResult,
    operation: PluginOperation<Context>,
  ): MaybePromise<FormattedExecutionResult | void>;
  /** Once, at `endpoint.close()` after the last request, in reverse order. It is waited for. A throw is logged. */
  onClose?(): MaybePromise<void>;
}
