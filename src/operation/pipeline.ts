import { OperationTypeNode, specifiedRules, type ExecutionResult, type GraphQLSchema } from 'graphql';
import { evaluateRootValue } from '../resolvers/fallbacks.js';
import { isThenable, type MaybePromise } from '../values/guards.js';
import { andThen, attempt } from '../values/promises.js';
import { admit, type Admitted, type Terms } from './admission.js';
import { DocumentCache } from './document-cache.js';
import { Presenter } from './errors/presenter.js';
import type { Exchange } from './exchange.js';
import { interpret } from './interpret.js';
import type { Budget } from './limits/budget.js';
import { overLimit, resolveLimits, type Limits } from './limits/limits.js';
import { meterSchema } from './limits/meter.js';
import type { OperationOptions } from './options.js';
import { readParams, type Params } from './params.js';
import { QueryLookup } from './persisted/lookup.js';
import { Refusal, refuse } from './refusal.js';
import type { Reply } from './reply.js';

/** From a request to its reply, whatever the transport. It waits only where a user's function makes it. */
export class Pipeline {
  readonly limits: Limits;
  readonly presenter: Presenter;
  readonly #options: OperationOptions;
  readonly #lookup: QueryLookup;
  readonly #documents: DocumentCache;

  constructor(schema: GraphQLSchema, options: OperationOptions) {
    this.#options = options;
    this.limits = resolveLimits(options.limits);
    this.presenter = new Presenter(options);
    this.#lookup = new QueryLookup(options.persisted ?? {}, (error) => this.presenter.log(error));
    const { validationRules = [] } = options;
    const rules = [...specifiedRules, ...(typeof validationRules === 'function' ? [] : validationRules)];
    meterSchema(schema);
    this.#documents = new DocumentCache({ schema, limits: this.limits, rules });
  }

  /** Never throws. `context` stands in for the one that would be made. */
  answer(raw: unknown, exchange: Exchange, context?: unknown): MaybePromise<Reply> {
    return this.#guard(exchange, () => {
      const params = readParams(raw);
      return andThen(context ?? this.createContext(exchange), (made) => this.#run(params, made, exchange));
    });
  }

  /** Never throws. A single reply means that the batch failed as a whole. */
  answerBatch(raws: readonly unknown[], exchange: Exchange): MaybePromise<Reply | Reply[]> {
    return this.#guard(exchange, async () => {
      if (raws.length > this.limits.batch)
        throw overLimit(this.limits, 'batch', 'The batch has too many operations');
      const context = await this.createContext(exchange);
      const run = async (raw: unknown): Promise<Reply> =>
        attempt(
          () => this.#run(readParams(raw), context, exchange),
          (failure) => this.#fail(failure, exchange.budget),
        );
      return Promise.all(raws.map(run));
    });
  }

  createContext(exchange: Exchange): MaybePromise<unknown> {
    const { context } = this.#options;
    return context ? context(exchange.details()) : { req: exchange.req };
  }

  /** Finds, parses and checks an operation. Throws a `Refusal`, or what a user's function threw. */
  admit(params: Params, context: unknown, exchange: Exchange): MaybePromise<Admitted> {
    return andThen(this.#lookup.find(params), ({ text, register }) =>
      andThen(this.#termsFor(params, context, exchange), (terms) => {
        const admitted = admit(text, params, terms, context, exchange);
        return register ? andThen(register(), () => admitted) : admitted;
      }),
    );
  }

  #termsFor(params: Params, context: unknown, exchange: Exchange): MaybePromise<Terms> {
    const { introspection = true, validationRules } = this.#options;
    const { variables, operationName } = params;
    return andThen(
      typeof introspection === 'function' ? introspection(context) : introspection,
      (mayIntrospect) =>
        andThen(
          typeof validationRules === 'function'
            ? validationRules({ ...exchange.details(), context, variables, operationName })
            : undefined,
          (rules) => ({ documents: this.#documents, mayIntrospect, rules }),
        ),
    );
  }

  #run(params: Params, context: unknown, exchange: Exchange): MaybePromise<Reply> {
    const { budget } = exchange;
    return andThen(this.admit(params, context, exchange), (admitted) => {
      if (admitted.operation.operation === OperationTypeNode.SUBSCRIPTION) {
        throw refuse('BAD_REQUEST', 'A subscription cannot be answered with a single response.');
      }
      return andThen(evaluateRootValue(this.#options.rootValue, context), (rootValue) =>
        andThen(interpret(admitted, rootValue, budget), (result) => this.#present(result, budget)),
      );
    });
  }

  #present(result: ExecutionResult, budget: Budget): Reply {
    if (budget.refusal) throw budget.refusal;
    // With a valid document, only bad variables keep graphql from starting.
    if (result.data === undefined && result.errors) throw new Refusal('BAD_USER_INPUT', result.errors);
    return this.presenter.result(result);
  }

  #fail(failure: unknown, budget: Budget): Reply {
    const reply = this.presenter.failure(failure);
    // Resolvers may have run, which a response without `data` would deny.
    return failure === budget.refusal ? { body: { ...reply.body, data: null } } : reply;
  }

  #guard<T>(exchange: Exchange, work: () => MaybePromise<T>): MaybePromise<T | Reply> {
    const { timeoutMs } = this.limits;
    const deadline = timeoutMs === Infinity ? Infinity : performance.now() + timeoutMs;
    const answer = attempt<T | Reply>(work, (failure) => this.#fail(failure, exchange.budget));
    if (deadline === Infinity || !isThenable(answer)) return answer;
    return new Promise((resolve) => {
      const timer = setTimeout(
        () => {
          const refusal = overLimit(this.limits, 'timeoutMs', 'The request took too long');
          exchange.budget.abandon(refusal);
          resolve(this.#fail(exchange.budget.refusal, exchange.budget));
          exchange.abort(new DOMException(refusal.message, 'TimeoutError'));
        },
        Math.max(0, deadline - performance.now()),
      );
      void answer.then((reply) => {
        clearTimeout(timer);
        resolve(reply);
      });
    });
  }
}
