import { OperationTypeNode } from 'graphql';
import type { Params } from '../documents/params.js';
import { QueryLookup } from '../documents/persisted/lookup.js';
import { ErrorFormatter } from '../errors/formatter.js';
import type { GraphQLResponse } from '../errors/response.js';
import type { ClientRequest } from '../execution/client-request.js';
import type { HotOperations } from '../execution/compiled/hot.js';
import { Executor } from '../execution/executor.js';
import type { Operation } from '../execution/operation.js';
import { Streams } from '../execution/streams/streams.js';
import { deliversIncrementally } from '../graphql/incremental.js';
import { ContextExtender } from '../hooks/context.js';
import type { Plugin } from '../hooks/plugin.js';
import { resolveLimits, type Limits } from '../limits/limits.js';
import { Load } from '../limits/load/load.js';
import type { Project } from '../project/project.js';
import { evaluateRootValue } from '../resolvers/bind/fallbacks.js';
import { isThenable, type MaybePromise } from '../values/guards.js';
import { andThen } from '../values/promises.js';
import { AccessPolicy } from './access.js';
import { reportFailedContext } from './failed-context.js';
import type { OperationOptions } from './options.js';
import { PluginRun } from './plugin-run.js';

/** What `runOperation` calls on, set up once for each endpoint. */
export class Stages {
  readonly limits: Limits;
  readonly load = new Load();
  readonly formatter: ErrorFormatter;
  readonly policy: AccessPolicy;
  readonly queries: QueryLookup;
  readonly streams: Streams;
  readonly #options: OperationOptions;
  readonly #extender: ContextExtender;
  readonly #executor: Executor;
  readonly #plugins: readonly Plugin[];

  constructor(
    project: Project,
    options: OperationOptions,
    hot: HotOperations | undefined,
    walksValidation: boolean,
  ) {
    const { plugins = [] } = options;
    this.limits = resolveLimits(options.limits);
    this.formatter = new ErrorFormatter(options);
    this.policy = new AccessPolicy(project, options, this.limits, walksValidation);
    this.queries = new QueryLookup(options.persisted ?? {}, (error) => this.formatter.log(error));
    this.#options = options;
    this.#extender = new ContextExtender(plugins);
    this.#executor = new Executor(this.formatter, hot);
    this.streams = new Streams(this.#executor, this.formatter, this.limits, this.load);
    this.#plugins = plugins.filter((plugin) =>
      ['onOperation', 'beforeExecute', 'aroundExecute', 'afterExecute'].some((hook) => hook in plugin),
    );
  }

  createContext(request: ClientRequest): MaybePromise<unknown> {
    const context = this.#makeContext(request);
    return isThenable(context) ? request.budget.race(context) : context;
  }

  #makeContext(request: ClientRequest): MaybePromise<unknown> {
    const { context } = this.#options;
    if (context || this.#extender.isNeeded) request.contextStartTime = performance.now();
    const base = context ? context(request.details({})) : { req: request.req };
    if (!this.#extender.isNeeded) return base;
    const expireAt = (time: number): void => {
      request.expiresAt = Math.min(request.expiresAt, time);
    };
    return andThen(base, (made) =>
      this.#extender.extend(made, (sofar) => request.details({ context: sofar, expireAt })),
    );
  }

  /** To be called with each operation's response. Does nothing if the request got its context. */
  noteAnswer(request: ClientRequest, response: GraphQLResponse): void {
    reportFailedContext(this.#options.plugins ?? [], request, response, this.formatter);
  }

  /** Undefined if no plugin has a hook for operations. */
  beginPlugins(params: Params, context: unknown, request: ClientRequest): PluginRun | undefined {
    return this.#plugins.length > 0
      ? new PluginRun(this.#plugins, params, context, request, this.formatter)
      : undefined;
  }

  /** A heavy operation waits for its turn here. A subscription does so for each event instead. */
  execute(operation: Operation, request: ClientRequest): MaybePromise<GraphQLResponse> {
    const type = operation.node.operation;
    if (type === OperationTypeNode.SUBSCRIPTION) return this.#start(operation, request);
    return request.budget.footprint.admit(operation, type === OperationTypeNode.QUERY, () =>
      this.#start(operation, request),
    );
  }

  #start(operation: Operation, request: ClientRequest): MaybePromise<GraphQLResponse> {
    const { node, schema, document, context } = operation;
    const { incrementalFormat, budget } = request;
    if (budget.stoppedBy) throw budget.stoppedBy;
    if (node.operation === OperationTypeNode.MUTATION) request.owner.hasSideEffects = true;
    return andThen(evaluateRootValue(this.#options.rootValue, context), (rootValue) => {
      if (node.operation === OperationTypeNode.SUBSCRIPTION)
        return this.streams.subscribe(operation, rootValue, request);
      if (incrementalFormat && deliversIncrementally(schema) && /@\s*(defer|stream)/.test(document.text))
        return this.streams.deliver(operation, rootValue, request, incrementalFormat);
      return this.#executor.execute(operation, rootValue, budget);
    });
  }

  formatFailure(failure: unknown, { budget }: ClientRequest): GraphQLResponse {
    const response = this.formatter.failure(failure);
    if (!budget.stoppedBy || failure !== budget.stoppedBy || response.status === 503) return response;
    // Resolvers may have run, which a response without `data` would deny.
    return { body: { ...response.body, data: null } };
  }
}
