import { OperationTypeNode, type ExecutionResult } from 'graphql';
import { evaluateRootValue } from '../resolvers/fallbacks.js';
import type { Plugin } from '../resolvers/plugin.js';
import type { Project } from '../resolvers/project.js';
import type { MaybePromise } from '../values/guards.js';
import { andThen, attempt } from '../values/promises.js';
import type { Accelerator } from './accelerator.js';
import type { Admitted } from './admission.js';
import { Presenter } from './errors/presenter.js';
import type { Exchange } from './exchange.js';
import { Gate } from './gate.js';
import { interpret } from './interpret.js';
import type { Budget } from './limits/budget.js';
import { overLimit, resolveLimits, type Limits } from './limits/limits.js';
import { withTimeout } from './limits/timeout.js';
import { Observers } from './observers.js';
import type { OperationOptions } from './options.js';
import { readParams, type Params } from './params.js';
import { Refusal, refuse } from './refusal.js';
import type { Reply } from './reply.js';

/** From a request to its reply, whatever the transport. It waits only where a user's function makes it. */
export class Pipeline {
  readonly limits: Limits;
  readonly presenter: Presenter;
  readonly #options: OperationOptions;
  readonly #gate: Gate;
  readonly #watchers: readonly Plugin[];
  readonly #log = (error: unknown): string => this.presenter.log(error);

  readonly #accelerator: Accelerator | undefined;

  constructor(project: Project, options: OperationOptions, accelerator: Accelerator | undefined) {
    this.#accelerator = accelerator;
    this.#options = options;
    this.limits = resolveLimits(options.limits);
    this.presenter = new Presenter(options);
    this.#gate = new Gate(project, options, this.limits, this.#log);
    this.#watchers = options.plugins?.filter((plugin) => plugin.onOperation !== undefined) ?? [];
  }

  /** Never throws. `context` stands in for the one that would be made. */
  answer(raw: unknown, exchange: Exchange, context?: unknown): MaybePromise<Reply> {
    return this.#guard(exchange, () => {
      const params = readParams(raw);
      return andThen(context ?? this.#gate.createContext(exchange), (made) =>
        this.#run(params, made, exchange),
      );
    });
  }

  /** Never throws. A single reply means that the batch failed as a whole. */
  answerBatch(raws: readonly unknown[], exchange: Exchange): MaybePromise<Reply | Reply[]> {
    return this.#guard(exchange, async () => {
      if (raws.length > this.limits.batch)
        throw overLimit(this.limits, 'batch', 'The batch has too many operations');
      const context = await this.#gate.createContext(exchange);
      const run = async (raw: unknown): Promise<Reply> =>
        this.#settle(exchange, () => this.#run(readParams(raw), context, exchange));
      return Promise.all(raws.map(run));
    });
  }

  #run(params: Params, context: unknown, exchange: Exchange): MaybePromise<Reply> {
    if (this.#watchers.length > 0) return this.#runObserved(params, context, exchange);
    return andThen(this.#gate.admit(params, context, exchange), (admitted) =>
      this.#execute(admitted, exchange),
    );
  }

  #runObserved(params: Params, context: unknown, exchange: Exchange): MaybePromise<Reply> {
    const known = { variables: params.variables, context, req: exchange.req, startTime: performance.now() };
    let observers: Observers | undefined;
    const observe = ({ operation, prepared }: Partial<Admitted>): Observers => {
      const operationName = operation?.name?.value;
      const observed = { ...known, type: operation?.operation, name: operationName, query: prepared?.text };
      return (observers ??= new Observers(this.#watchers, observed, this.#log));
    };
    const end = (reply: Reply): Reply => {
      observe({}).end(reply.body);
      return reply;
    };
    exchange.onTimeout.push(end);
    const reply = this.#settle(exchange, () =>
      andThen(this.#gate.admit(params, context, exchange), (admitted) =>
        observe(admitted).around(() => this.#execute(admitted, exchange)),
      ),
    );
    return andThen(reply, end);
  }

  #execute(admitted: Admitted, { budget }: Exchange): MaybePromise<Reply> {
    if (admitted.operation.operation === OperationTypeNode.SUBSCRIPTION) {
      throw refuse('BAD_REQUEST', 'A subscription cannot be answered with a single response.');
    }
    return andThen(evaluateRootValue(this.#options.rootValue, admitted.context), (rootValue) => {
      const execution = this.#accelerator?.execute(admitted, rootValue, budget);
      const result = execution ? execution.result : interpret(admitted, rootValue, budget);
      return andThen(result, (settled) => this.#present(settled, budget, execution?.serialize));
    });
  }

  #present(result: ExecutionResult, budget: Budget, serialize: Reply['serialize']): Reply {
    if (result.errors) budget.checkErrors(result.errors.length);
    if (budget.refusal) throw budget.refusal;
    // An observer is handed the body, and might change its shape.
    if (!result.errors)
      return {
        body: result as Reply['body'],
        serialize: this.#watchers.length === 0 ? serialize : undefined,
      };
    // With a valid document, only bad variables keep graphql from starting.
    if (result.data === undefined) throw new Refusal('BAD_USER_INPUT', result.errors);
    return this.presenter.result(result);
  }

  #fail(failure: unknown, budget: Budget): Reply {
    const reply = this.presenter.failure(failure);
    // Resolvers may have run, which a response without `data` would deny.
    return budget.refusal && failure === budget.refusal ? { body: { ...reply.body, data: null } } : reply;
  }

  #settle<T>(exchange: Exchange, work: () => MaybePromise<T>): MaybePromise<T | Reply> {
    return attempt<T | Reply>(work, (failure) => this.#fail(failure, exchange.budget));
  }

  #guard<T>(exchange: Exchange, work: () => MaybePromise<T>): MaybePromise<T | Reply> {
    if (this.limits.timeoutMs === Infinity) return this.#settle(exchange, work);
    const giveUp = (): Reply => {
      const reply = this.#fail(exchange.budget.refusal, exchange.budget);
      for (const listener of exchange.onTimeout) listener(reply);
      return reply;
    };
    return withTimeout(() => this.#settle(exchange, work), giveUp, exchange, this.limits);
  }
}
