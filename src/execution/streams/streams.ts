import { isAsyncIterable, type MaybePromise } from '../../values/guards.js';
import type { Operation } from '../operation.js';
import type { ErrorFormatter } from '../../errors/formatter.js';
import type { ClientRequest } from '../client-request.js';
import type { Executor } from '../executor.js';
import { meteredArguments } from '../interpret.js';
import { Budget } from '../../limits/budget.js';
import type { Load } from '../../limits/load/load.js';
import { overloaded, Use } from '../../limits/load/memory.js';
import { Phase } from '../../limits/load/owner.js';
import type { Limits } from '../../limits/limits.js';
import { checkResponseSize } from '../../limits/response-size.js';
import { withTimeout } from '../../limits/timeout.js';
import { requestError, shuttingDown, type RequestError } from '../../errors/request-error.js';
import type { GraphQLResponse, Payload } from '../../errors/response.js';
import {
  executeIncrementally,
  openSource,
  type IncrementalFormat,
  type Part,
  type Update,
} from '../../graphql/incremental.js';
import { ResultStream, type StreamSource } from './result-stream.js';
import { collectFields } from '../../graphql/collect-fields.js';
import { valuesOf } from '../../graphql/variables.js';

/** Opens the streams of one endpoint, and knows them so that they can all be ended. */
export class Streams {
  readonly #open = new Set<ResultStream>();
  readonly #executor: Executor;
  readonly #formatter: ErrorFormatter;
  readonly #limits: Limits;
  readonly #load: Load;
  #isClosed = false;

  constructor(executor: Executor, formatter: ErrorFormatter, limits: Limits, load: Load) {
    this.#load = load;
    this.#executor = executor;
    this.#formatter = formatter;
    this.#limits = limits;
  }

  async subscribe(
    operation: Operation,
    rootValue: unknown,
    request: ClientRequest,
  ): Promise<GraphQLResponse> {
    if (!request.takesEvents) {
      throw requestError(
        'BAD_REQUEST',
        'A subscription needs a WebSocket, a request of its own with "Accept: text/event-stream" or "multipart/mixed; subscriptionSpec=1.0", or endpoint.subscribe().',
      );
    }
    if (this.#isClosed) throw shuttingDown();
    if (!this.#load.memory.hasRoomToKeep(request.owner.bytesFor(Use.Input))) throw overloaded();
    // Bad variables are refused here, so that what graphql reports below comes from the resolver.
    checkRootField(operation);
    const source = await openSource(meteredArguments(operation, rootValue, request.budget));
    if (!isAsyncIterable(source)) return { ...this.#formatter.result(source), isRequestError: true };

    const events = source[Symbol.asyncIterator]();
    let running: Budget | undefined;
    const read = async (): Promise<Payload | undefined> => {
      const event = await events.next();
      if (event.done || request.owner.isAborted) return undefined;
      // Events count towards compiling, as requests do.
      operation.document.hits++;
      // An owner and a budget of its own also give each event its own state and calls to `batch`.
      const budget = (running = new Budget(this.#limits, this.#load, this.#load.owners.open(Phase.Work)));
      const execute = (): MaybePromise<GraphQLResponse> =>
        this.#executor.execute(operation, event.value, budget);
      try {
        return (await this.#inTime(() => budget.footprint.admit(operation, true, execute), budget)).body;
      } finally {
        running = undefined;
        budget.end();
      }
    };
    const release = (): unknown => {
      running?.abandon(streamEnded());
      running?.end();
      return events.return?.();
    };
    return { body: {}, stream: this.#track({ read, release }, request) };
  }

  async deliver(
    operation: Operation,
    rootValue: unknown,
    request: ClientRequest,
    format: IncrementalFormat,
  ): Promise<GraphQLResponse> {
    const { budget } = request;
    const result = await executeIncrementally(meteredArguments(operation, rootValue, budget), format);
    if (!('initialResult' in result)) return this.#executor.toResponse(result, budget);

    const updates = result.subsequentResults;
    const read = async (): Promise<Payload | undefined> => {
      const update = await this.#inTime(() => updates.next(), budget);
      if (budget.stoppedBy) throw budget.stoppedBy;
      if (update.done) return undefined;
      const payload = this.#formatUpdate(update.value);
      checkResponseSize(payload, budget);
      return payload;
    };
    const release = (): unknown => {
      budget.abandon(streamEnded());
      return updates.return();
    };
    const stream = this.#track({ read, release }, request);
    try {
      return { ...this.#executor.toResponse(result.initialResult, budget), stream };
    } catch (reason) {
      stream.end();
      throw reason;
    }
  }

  close(): void {
    this.#isClosed = true;
    for (const stream of this.#open) stream.interrupt(shuttingDown());
  }

  #track(source: StreamSource, request: ClientRequest): ResultStream {
    const stream = new ResultStream(source, request, this.#load.memory, this.#formatter);
    this.#open.add(stream);
    request.owner.after(Phase.Work, () => this.#open.delete(stream));
    if (this.#isClosed) stream.interrupt(shuttingDown());
    return stream;
  }

  #inTime<T>(work: () => MaybePromise<T>, budget: Budget): MaybePromise<T> {
    if (this.#limits.timeoutMs === Infinity) return work();
    const giveUp = (reason: RequestError): never => {
      budget.abandon(reason);
      throw reason;
    };
    return withTimeout(work, giveUp, this.#limits);
  }

  #formatUpdate({ incremental, completed, ...rest }: Update): Payload {
    const format = ({ errors, ...part }: Part): object => ({
      ...part,
      ...(errors && { errors: this.#formatter.result({ errors }).body.errors }),
    });
    return {
      ...rest,
      ...(incremental && { incremental: incremental.map(format) }),
      ...(completed && { completed: completed.map(format) }),
    };
  }
}

/** graphql 16 fails on a subscription whose one field is skipped. */
function checkRootField(operation: Operation): void {
  const { schema, document, node } = operation;
  const scope = {
    schema,
    fragments: document.fragments,
    variables: valuesOf(operation.takeVariableValues()),
  };
  if (collectFields(scope, schema.getSubscriptionType()!, [node]).size > 0) return;
  throw requestError(
    'GRAPHQL_VALIDATION_FAILED',
    'A subscription must select one field, which cannot be skipped.',
    { nodes: [node] },
  );
}

/** Stops the resolvers of a result that nobody will read. No client sees it. */
function streamEnded(): RequestError {
  return requestError('SERVICE_UNAVAILABLE', 'The stream has ended.');
}
