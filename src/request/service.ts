import { OperationTypeNode } from 'graphql';
import { evaluateRootValue } from '../resolvers/bind/fallbacks.js';
import type { Plugin } from '../hooks/plugin.js';
import type { Project } from '../project/project.js';
import { isThenable, type MaybePromise } from '../values/guards.js';
import { andThen, attempt } from '../values/promises.js';
import type { Accelerator } from '../execution/accelerator.js';
import type { Operation } from '../execution/operation.js';
import { ErrorFormatter } from '../errors/formatter.js';
import type { ClientRequest } from '../execution/client-request.js';
import { Executor } from '../execution/executor.js';
import { Gate } from './gate.js';
import { InFlight } from './in-flight.js';
import type { Budget } from '../limits/budget.js';
import { overLimit, resolveLimits, type Limits } from '../limits/limits.js';
import { withTimeout } from '../limits/timeout.js';
import { Observers } from '../hooks/observers.js';
import type { OperationOptions } from './options.js';
import { readParams, type Params } from '../documents/params.js';
import type { RequestError } from '../errors/request-error.js';
import type { GraphQLResponse } from '../errors/response.js';
import { deliversIncrementally } from '../graphql/incremental.js';
import { Streams } from '../execution/streams/streams.js';

/** From a request to its response, whatever the transport. It waits only where a user's function makes it. */
export class Service {
  readonly limits: Limits;
  readonly formatter: ErrorFormatter;
  readonly #options: OperationOptions;
  readonly #gate: Gate;
  readonly #watchers: readonly Plugin[];
  readonly #log = (error: unknown): string => this.formatter.log(error);

  readonly #executor: Executor;
  readonly #streams: Streams;
  readonly #inFlight = new InFlight();

  constructor(project: Project, options: OperationOptions, accelerator: Accelerator | undefined) {
    this.#options = options;
    this.limits = resolveLimits(options.limits);
    this.formatter = new ErrorFormatter(options);
    this.#executor = new Executor(this.formatter, accelerator);
    this.#streams = new Streams(this.#executor, this.formatter, this.limits);
    this.#gate = new Gate(project, options, this.limits, this.#log);
    this.#watchers = options.plugins?.filter((plugin) => plugin.onOperation !== undefined) ?? [];
  }

  /** Never throws. `context` stands in for the one that would be made. */
  answer(raw: unknown, request: ClientRequest, context?: unknown): MaybePromise<GraphQLResponse> {
    return this.#guard(request, () => {
      const params = readParams(raw);
      return andThen(context ?? this.#gate.createContext(request), (made) =>
        this.#run(params, made, request),
      );
    });
  }

  /** Never throws. A single response means that the batch failed as a whole. */
  answerBatch(
    raws: readonly unknown[],
    request: ClientRequest,
  ): MaybePromise<GraphQLResponse | GraphQLResponse[]> {
    return this.#guard(request, async () => {
      if (raws.length > this.limits.batch)
        throw overLimit(this.limits, 'batch', 'The batch has too many operations');
      const context = await this.#gate.createContext(request);
      const run = async (raw: unknown): Promise<GraphQLResponse> =>
        this.#settle(request, () => this.#run(readParams(raw), context, request));
      return Promise.all(raws.map(run));
    });
  }

  /** Ends every stream, refuses new ones, and waits for the requests that are under way. */
  close(): Promise<void> {
    this.#streams.close();
    return this.#inFlight.drained();
  }

  #run(params: Params, context: unknown, request: ClientRequest): MaybePromise<GraphQLResponse> {
    if (this.#watchers.length > 0) return this.#runObserved(params, context, request);
    return andThen(this.#gate.admit(params, context, request), (admitted) =>
      this.#execute(admitted, request),
    );
  }

  #runObserved(params: Params, context: unknown, request: ClientRequest): MaybePromise<GraphQLResponse> {
    const known = { variables: params.variables, context, req: request.req, startTime: performance.now() };
    let observers: Observers | undefined;
    const observe = ({ operation, prepared }: Partial<Operation>): Observers => {
      const operationName = operation?.name?.value;
      const observed = { ...known, type: operation?.operation, name: operationName, query: prepared?.text };
      return (observers ??= new Observers(this.#watchers, observed, this.#log));
    };
    const end = (response: GraphQLResponse): GraphQLResponse => {
      observe({}).end(response.body);
      // An observer was handed the body, and may have changed its shape.
      return { ...response, serialize: undefined };
    };
    request.onTimeout.push(end);
    const response = this.#settle(request, () =>
      andThen(this.#gate.admit(params, context, request), (admitted) =>
        observe(admitted).around(() => this.#execute(admitted, request)),
      ),
    );
    return andThen(response, end);
  }

  #execute(admitted: Operation, request: ClientRequest): MaybePromise<GraphQLResponse> {
    const { operation, schema, prepared, context } = admitted;
    const { incrementalFormat, budget } = request;
    return andThen(evaluateRootValue(this.#options.rootValue, context), (rootValue) => {
      if (operation.operation === OperationTypeNode.SUBSCRIPTION)
        return this.#streams.subscribe(admitted, rootValue, request);
      if (incrementalFormat && deliversIncrementally(schema) && /@\s*(defer|stream)/.test(prepared.text)) {
        return this.#streams.deliver(admitted, rootValue, request, incrementalFormat);
      }
      return this.#executor.run(admitted, rootValue, budget);
    });
  }

  #fail(failure: unknown, budget: Budget): GraphQLResponse {
    const response = this.formatter.failure(failure);
    // Resolvers may have run, which a response without `data` would deny.
    return budget.stoppedBy && failure === budget.stoppedBy
      ? { body: { ...response.body, data: null } }
      : response;
  }

  #settle<T>(request: ClientRequest, work: () => MaybePromise<T>): MaybePromise<T | GraphQLResponse> {
    return attempt<T | GraphQLResponse>(work, (failure) => this.#fail(failure, request.budget));
  }

  #guard<T>(request: ClientRequest, work: () => MaybePromise<T>): MaybePromise<T | GraphQLResponse> {
    const answer =
      this.limits.timeoutMs === Infinity
        ? this.#settle(request, work)
        : withTimeout(
            () => this.#settle(request, work),
            (reason) => this.#giveUp(request, reason),
            this.limits,
          );
    if (isThenable(answer)) this.#inFlight.add(answer);
    return answer;
  }

  #giveUp(request: ClientRequest, reason: RequestError): GraphQLResponse {
    const { budget } = request;
    budget.abandon(reason);
    const response = this.#fail(budget.stoppedBy, budget);
    for (const listener of request.onTimeout) listener(response);
    request.abort(new DOMException(reason.message, 'TimeoutError'));
    return response;
  }
}
