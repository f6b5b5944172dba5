import { isAsyncIterable, type MaybePromise } from '../../values/guards.js';
import type { Operation } from '../operation.js';
import type { ErrorFormatter } from '../../errors/formatter.js';
import type { ClientRequest } from '../client-request.js';
import type { Executor } from '../executor.js';
import { meteredArguments } from '../interpret.js';
import type { Budget } from '../../limits/budget.js';
import type { Limits } from '../../limits/limits.js';
import { checkResponseSize } from '../../limits/response-size.js';
import { withTimeout } from '../../limits/timeout.js';
import { requestError, type RequestError } from '../../errors/request-error.js';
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
  #isClosed = false;

  constructor(executor: Executor, formatter: ErrorFormatter, limits: Limits) {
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
    if (this.#isClosed) throw closing();
    // Bad variables are refused here, so that what graphql reports below comes from the resolver.
    checkRootField(operation);
    const source = await openSource(meteredArguments(operation, rootValue, request.budget));
    if (!isAsyncIterable(source)) return { ...this.#formatter.result(source), isRequestError: true };

    const events = source[Symbol.asyncIterator]();
    const read = async (): Promise<Payload | undefined> => {
      const event = await events.next();
      if (event.done || request.signal.aborted) return undefined;
      // Events count towards compiling, as requests do.
      operation.document.hits++;
      // A budget of its own also gives each event its own calls to `batch`.
      const budget = request.budget.fresh();
      try {
        return (await this.#inTime(() => this.#executor.execute(operation, event.value, budget), budget))
          .body;
      } finally {
        budget.release();
      }
    };
    return { body: {}, stream: this.#track({ read, release: () => events.return?.() }, request) };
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
    const stream = this.#track({ read, release: () => updates.return() }, request);
    try {
      return { ...this.#executor.toResponse(result.initialResult, budget), stream };
    } catch (reason) {
      stream.end();
      throw reason;
    }
  }

  close(): void {
    this.#isClosed = true;
    for (const stream of this.#open) stream.interrupt(closing());
  }

  #track(source: StreamSource, request: ClientRequest): ResultStream {
    const stream = new ResultStream(source, request, this.#limits, this.#formatter);
    if (request.signal.aborted) return stream;
    this.#open.add(stream);
    request.signal.addEventListener('abort', () => this.#open.delete(stream), { once: true });
    if (this.#isClosed) stream.interrupt(closing());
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

function closing(): RequestError {
  return requestError('SERVICE_UNAVAILABLE', 'The server is shutting down.', {
    status: 503,
    headers: { connection: 'close' },
  });
}
