import type { GraphQLSchema, ValidationRule } from 'graphql';
import { DocumentCache } from '../documents/cache.js';
import type { Params } from '../documents/params.js';
import type { ClientRequest } from '../execution/client-request.js';
import type { Limits } from '../limits/limits.js';
import type { Project } from '../project/project.js';
import type { MaybePromise } from '../values/guards.js';
import { runSteps, wait, type Steps } from '../values/steps.js';
import type { OperationOptions } from './options.js';

/** What one client may see and ask. It must never be cached with a document. */
export interface Access {
  /** Undefined for the public. */
  readonly audience: string | undefined;
  /** Those of the audience's schema. */
  readonly documents: DocumentCache;
  readonly mayIntrospect: boolean;
  readonly rules: readonly ValidationRule[] | undefined;
}

/** Asks the options `audience`, `introspection` and `validationRules`. */
export class AccessPolicy {
  readonly #options: OperationOptions;
  readonly #public: DocumentCache;
  readonly #byAudience: ReadonlyMap<unknown, DocumentCache>;
  /** Set if no option depends on the request. */
  readonly #fixed: Access | undefined;

  constructor(
    { schema, audiences }: Project,
    options: OperationOptions,
    limits: Limits,
    walksValidation: boolean,
  ) {
    const { plugins = [], validationRules = [], introspection = true, audience } = options;
    const rules = [
      ...plugins.flatMap((plugin) => plugin.validationRules ?? []),
      ...(typeof validationRules === 'function' ? [] : validationRules),
    ];
    // A cache for each schema, so that nothing checked for one audience is reused for another.
    const cacheFor = (visible: GraphQLSchema): DocumentCache =>
      new DocumentCache({ schema: visible, limits, rules, walksValidation });

    this.#options = options;
    this.#public = cacheFor(audiences?.public ?? schema);
    this.#byAudience = new Map(
      [...(audiences?.named ?? [])].map(([name, visible]) => [name, cacheFor(visible)]),
    );
    if (typeof introspection !== 'function' && typeof validationRules !== 'function' && !audience) {
      this.#fixed = {
        audience: undefined,
        documents: this.#public,
        mayIntrospect: introspection,
        rules: undefined,
      };
    }
  }

  accessOf(params: Params, context: unknown, request: ClientRequest): MaybePromise<Access> {
    return this.#fixed ?? runSteps(this.#ask(params, context, request));
  }

  *#ask({ variables, operationName }: Params, context: unknown, request: ClientRequest): Steps<Access> {
    const { introspection = true, validationRules, audience } = this.#options;
    const name = yield* wait(audience?.(context));
    const mayIntrospect =
      typeof introspection === 'function' ? yield* wait(introspection(context)) : introspection;
    const rules =
      typeof validationRules === 'function'
        ? yield* wait(validationRules(request.details({ context, variables, operationName })))
        : undefined;
    const named = this.#byAudience.get(name);
    return { audience: named && String(name), documents: named ?? this.#public, mayIntrospect, rules };
  }
}
