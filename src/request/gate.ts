import type { GraphQLSchema } from 'graphql';
import { ContextExtender } from '../hooks/context.js';
import type { Project } from '../project/project.js';
import type { MaybePromise } from '../values/guards.js';
import { andThen } from '../values/promises.js';
import { admit, type Operation, type Access } from '../execution/operation.js';
import { DocumentCache } from '../documents/cache.js';
import type { ClientRequest } from '../execution/client-request.js';
import type { Limits } from '../limits/limits.js';
import { meterSchema } from '../limits/meter.js';
import type { OperationOptions } from './options.js';
import type { Params } from '../documents/params.js';
import { QueryLookup } from '../documents/persisted/lookup.js';

/** Decides who is asking, what they may see, and whether their operation may run. */
export class Gate {
  readonly #options: OperationOptions;
  readonly #extender: ContextExtender;
  readonly #lookup: QueryLookup;
  readonly #public: DocumentCache;
  readonly #byAudience: ReadonlyMap<unknown, DocumentCache>;
  /** Set if no option depends on the request. */
  readonly #fixedTerms: Access | undefined;

  constructor(
    { schema, audiences }: Project,
    options: OperationOptions,
    limits: Limits,
    log: (error: unknown) => unknown,
  ) {
    const { plugins = [], validationRules = [], introspection = true, audience } = options;
    const rules = [
      ...plugins.flatMap((plugin) => plugin.validationRules ?? []),
      ...(typeof validationRules === 'function' ? [] : validationRules),
    ];
    // A cache for each schema, so that nothing checked for one audience is reused for another.
    const cacheFor = (visible: GraphQLSchema): DocumentCache => {
      meterSchema(visible);
      return new DocumentCache({ schema: visible, limits, rules });
    };
    this.#options = options;
    this.#extender = new ContextExtender(plugins);
    this.#lookup = new QueryLookup(options.persisted ?? {}, log);
    this.#public = cacheFor(audiences?.public ?? schema);
    this.#byAudience = new Map(
      [...(audiences?.named ?? [])].map(([name, visible]) => [name, cacheFor(visible)]),
    );
    if (typeof introspection !== 'function' && typeof validationRules !== 'function' && !audience) {
      this.#fixedTerms = { documents: this.#public, mayIntrospect: introspection, rules: undefined };
    }
  }

  createContext(request: ClientRequest): MaybePromise<unknown> {
    const { context } = this.#options;
    const { req, res } = request;
    const base = context ? context(request.details()) : { req };
    if (!this.#extender.isNeeded) return base;
    const expireAt = (time: number): void => {
      request.expiresAt = Math.min(request.expiresAt, time);
    };
    return andThen(base, (made) => this.#extender.extend(made, { req, res, expireAt }));
  }

  /** Finds, parses and checks an operation. Throws a `RequestError`, or what a user's function threw. */
  admit(params: Params, context: unknown, request: ClientRequest): MaybePromise<Operation> {
    return andThen(this.#fixedTerms ?? this.#termsFor(params, context, request), (terms) =>
      andThen(this.#lookup.find(params, terms.audience), ({ text, register }) => {
        const admitted = admit(text, params, terms, context, request);
        return register ? andThen(register(), () => admitted) : admitted;
      }),
    );
  }

  #termsFor(
    { variables, operationName }: Params,
    context: unknown,
    request: ClientRequest,
  ): MaybePromise<Access> {
    const { introspection = true, validationRules, audience } = this.#options;
    const findRules = (): MaybePromise<Access['rules']> =>
      typeof validationRules === 'function'
        ? validationRules({ ...request.details(), context, variables, operationName })
        : undefined;
    return andThen(audience?.(context), (name) =>
      andThen(typeof introspection === 'function' ? introspection(context) : introspection, (mayIntrospect) =>
        andThen(findRules(), (rules) => ({
          audience: this.#byAudience.has(name) ? String(name) : undefined,
          documents: this.#byAudience.get(name) ?? this.#public,
          mayIntrospect,
          rules,
        })),
      ),
    );
  }
}
