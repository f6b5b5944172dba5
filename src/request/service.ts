import { OperationTypeNode } from 'graphql';
import { evaluateRootValue } from '../resolvers/bind/fallbacks.js';
import type { Plugin } from '../hooks/plugin.js';
import type { Project } from '../project/project.js';
import { isThenable, type MaybePromise } from '../values/guards.js';
import { andThen, attempt } from '../values/promises.js';
import type { Accelerator } from '../execution/accelerator.js';
import type { Admitted } from '../execution/operation.js';
import { Presenter } from '../errors/formatter.js';
import type { Exchange } from '../execution/client-request.js';
import { Executor } from '../execution/executor.js';
import { Gate } from './gate.js';
import { InFlight } from './in-flight.js';
import type { Budget } from '../limits/budget.js';
import { overLimit, resolveLimits, type Limits } from '../limits/limits.js';
import { withTimeout } from '../limits/timeout.js';
import { Observers } from '../hooks/observers.js';
import type { OperationOptions } from './options.js';
import { readParams, type Params } from '../documents/params.js';
import type { Refusal } from '../errors/request-error.js';
import type { Reply } from '../errors/response.js';
import { deliversIncrementally } from '../graphql/incremental.js';
import { Streams } from '../execution/streams/streams.js';

/** From a request to its reply, whatever the transport. It waits only where a user's function makes it. */
export class Pipeline {
  readonly limits: Limits;
  readonly presenter: Presenter;
  readonly #options: OperationOptions;
  readonly #gate: Gate;
  readonly #watchers: readonly Plugin[];
  readonly #log = (error: unknown): string => this.presenter.log(error);

  readonly #executor: Executor;
  readonly #streams: Streams;
  readonly #inFlight = new InFlight();

  constructor(project: Project, options: OperationOptions, accelerator: Accelerator | undefined) {
    this.#options = options;
    this.limits = resolveLimits(options.limits);
    this.presenter = new Presenter(options);
    this.#executor = new Executor(this.presenter, accelerator);
    this.#streams = new Streams(this.#executor, this.presenter, this.limits);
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

  /** Ends every stream, refuses new ones, and waits for the requests that are under way. */
  close(): Promise<void> {
    this.#streams.close();
    return this.#inFlight.drained();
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
      // An observer was handed the body, and may have changed its shape.
      return { ...reply, serialize: undefined };
    };
    exchange.onTimeout.push(end);
    const reply = this.#settle(exchange, () =>
      andThen(this.#gate.admit(params, context, exchange), (admitted) =>
        observe(admitted).around(() => this.#execute(admitted, exchange)),
      ),
    );
    return andThen(reply, end);
  }

  #execute(admitted: Admitted, exchange: Exchange): MaybePromise<Reply> {
    const { operation, schema, prepared, context } = admitted;
    const { incrementalFormat, budget } = exchange;
    return andThen(evaluateRootValue(this.#options.rootValue, context), (rootValue) => {
      if (operation.operation === OperationTypeNode.SUBSCRIPTION)
        return this.#streams.subscribe(admitted, rootValue, exchange);
      if (incrementalFormat && deliversIncrementally(schema) && /@\s*(defer|stream)/.test(prepared.text)) {
        return this.#streams.deliver(admitted, rootValue, exchange, incrementalFormat);
      }
      return this.#executor.run(admitted, rootValue, budget);
    });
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
    const answer =
      this.limits.timeoutMs === Infinity
        ? this.#settle(exchange, work)
        : withTimeout(
            () => this.#settle(exchange, work),
            (refusal) => this.#giveUp(exchange, refusal),
            this.limits,
          );
    if (isThenable(answer)) this.#inFlight.add(answer);
    return answer;
  }

  #giveUp(exchange: Exchange, refusal: Refusal): Reply {
    const { budget } = exchange;
    budget.abandon(refusal);
    const reply = this.#fail(budget.refusal, budget);
    for (const listener of exchange.onTimeout) listener(reply);
    exchange.abort(new DOMException(refusal.message, 'TimeoutError'));
    return reply;
  }
}
