import type { ValidationRule } from 'graphql';
import type { Plugin } from '../hooks/plugin.js';
import type { RootValue } from '../resolvers/types.js';
import type { MaybePromise } from '../values/guards.js';
import type { ErrorOptions } from '../errors/formatter.js';
import type { RequestDetails } from '../execution/client-request.js';
import type { LimitOptions } from '../limits/limits.js';
import type { PersistedOptions } from '../documents/persisted/lookup.js';

export interface RuleRequest<Context> extends RequestDetails {
  readonly context: Context;
  readonly variables: Readonly<Record<string, unknown>> | undefined;
  readonly operationName: string | undefined;
}

// Declared as methods, whose parameters users may annotate with narrower types such as Express's Request.
interface Callbacks<Context> {
  context(request: RequestDetails): MaybePromise<Context & object>;
  audience(context: Context): MaybePromise<string | null | undefined>;
  introspection(context: Context): MaybePromise<boolean>;
  validationRules(request: RuleRequest<Context>): MaybePromise<readonly ValidationRule[] | undefined>;
}

export interface OperationOptions<Context = unknown> extends ErrorOptions {
  readonly rootValue?: RootValue<NoInfer<Context>>;
  readonly plugins?: readonly Plugin<NoInfer<Context>>[];
  /** Picks the schema that `@visible` leaves for this request. Any name that the SDL lacks gets the public one. */
  readonly audience?: Callbacks<NoInfer<Context>>['audience'];
  /** Makes each request's context. Default: a fresh `{ req }`. */
  readonly context?: Callbacks<Context>['context'];
  /** `false`, or a function of the context that gives it, also hides "Did you mean". Default `true`. */
  readonly introspection?: boolean | Callbacks<NoInfer<Context>>['introspection'];
  /** Extra rules, or a function of the request that gives them. */
  readonly validationRules?: readonly ValidationRule[] | Callbacks<NoInfer<Context>>['validationRules'];
  readonly persisted?: PersistedOptions;
  readonly limits?: LimitOptions;
}
