import type { ValidationRule } from 'graphql';
import type { Plugin } from '../resolvers/plugin.js';
import type { RootValue } from '../resolvers/types.js';
import type { MaybePromise } from '../values/guards.js';
import type { ErrorOptions } from './errors/presenter.js';
import type { RequestDetails } from './exchange.js';
import type { LimitOptions } from './limits/limits.js';
import type { PersistedOptions } from './persisted/lookup.js';

export interface RuleRequest extends RequestDetails {
  readonly context: unknown;
  readonly variables: Readonly<Record<string, unknown>> | undefined;
  readonly operationName: string | undefined;
}

// Declared as methods, whose parameters users may annotate with narrower types such as Express's Request.
interface Callbacks {
  context(request: RequestDetails): MaybePromise<object>;
  audience(context: unknown): MaybePromise<string | null | undefined>;
  introspection(context: unknown): MaybePromise<boolean>;
  validationRules(request: RuleRequest): MaybePromise<readonly ValidationRule[] | undefined>;
}

export interface OperationOptions extends ErrorOptions {
  readonly rootValue?: RootValue;
  readonly plugins?: readonly Plugin[];
  /** Picks the schema that `@visible` leaves for this request. Any name that the SDL lacks gets the public one. */
  readonly audience?: Callbacks['audience'];
  /** Makes each request's context. Default: a fresh `{ req }`. */
  readonly context?: Callbacks['context'];
  /** `false`, or a function of the context that gives it, also hides "Did you mean". Default `true`. */
  readonly introspection?: boolean | Callbacks['introspection'];
  /** Extra rules, or a function of the request that gives them. */
  readonly validationRules?: readonly ValidationRule[] | Callbacks['validationRules'];
  readonly persisted?: PersistedOptions;
  readonly limits?: LimitOptions;
}
