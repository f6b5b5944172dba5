import type { ASTNode, GraphQLResolveInfo } from 'graphql';
import type { Field } from '../graphql/fields.js';
import type { Args } from '../graphql/types.js';
import type { Middleware } from '../resolvers/types.js';
import type { MaybePromise } from '../values/guards.js';

/** Declared as a method, so that users may annotate its parameter with their own type. */
type Question<Subject> = { ask(subject: Subject): unknown }['ask'];

/** One call of a guarded field. */
export interface GuardedCall<Context = unknown> {
  readonly parent: unknown;
  readonly args: Args;
  readonly context: Context;
  readonly info: GraphQLResolveInfo;
  /** The arguments as the resolver will get them, after the handlers of the directives on them. */
  readonly handledArgs: () => MaybePromise<Args>;
}

/**
 * Decides who may use a type or a field. A check allows by giving a true value. Anything else refuses with
 * `FORBIDDEN`, and an error that it throws or gives is the refusal instead.
 */
export interface Guard<Context = unknown> {
  /** Needs no record, so it also holds for a filter, an order, a count and a cache hit. It cannot be async. */
  readonly allowsCaller?: Question<Context> | undefined;
  /** Runs for each call of a field, after every `allowsCaller`. It may be async. */
  readonly allowsCall?: Question<GuardedCall<Context>> | undefined;
  /** Middleware in place of `allowsCall`, for a guard that also changes the result. */
  readonly around?: Middleware<Context>;
  /** What the verdict depends on besides `context.user`. Without it, or if it gives `undefined`, no answer is stored. */
  readonly cacheKey?: Question<Context> | undefined;
  /** Changes when the guard does, so that stored answers are missed. Default: the source text of its functions. */
  readonly fingerprint?: string;
  /** It counts calls and hides nothing. It runs before any other `allowsCall`, and not for a subscription's events. */
  readonly isQuota?: boolean;
  /** False if it cannot judge a call of this transformed field. It is then asked only behind the transform. */
  fits?(field: Field): boolean;
  /** Where it is written, for messages. */
  readonly node?: ASTNode | undefined;
}
