import { isAsyncIterable, type MaybePromise } from '../../values/guards.js';
import { variableValuesOf, type Admitted } from '../operation.js';
import type { Presenter } from '../../errors/formatter.js';
import type { Exchange } from '../client-request.js';
import type { Executor } from '../executor.js';
import { meteredArguments } from '../interpret.js';
import { Budget } from '../../limits/budget.js';
import type { Limits } from '../../limits/limits.js';
import { withTimeout } from '../../limits/timeout.js';
import { refuse, type Refusal } from '../../errors/request-error.js';
import type { Reply } from '../../errors/response.js';
import {
  executeIncrementally,
  openSource,
  type IncrementalFormat,
  type Part,
  type Update,
} from '../../graphql/incremental.js';
import { ResultStream, type Payload, type StreamSource } from './result-stream.js';

/** Opens the streams of one endpoint, and knows them so that they can all be ended. */
export class Streams {
  readonly #open = new Set<ResultStream>();
  readonly #executor: Executor;
  readonly #presenter: Presenter;
  readonly #limits: Limits;
  #isClosed = false;

  constructor(executor: Executor, presenter: Presenter, limits: Limits) {
    this.#executor = executor;
    this.#presenter = presenter;
    this.#limits = limits;
  }

  async subscribe(admitted: Admitted, rootValue: unknown, exchange: Exchange): Promise<Reply> {
    if (!exchange.takesEvents) {
      throw refuse(
        'BAD_REQUEST',
        'A subscription needs a WebSocket, a request of its own with "Accept: text/event-stream", or endpoint.subscribe().',
      );
    }
    if (this.#isClosed) throw closing();
    // Bad variables are refused here, so that what graphql reports below comes from the resolver.
    variableValuesOf(admitted);
    const source = await openSource(meteredArguments(admitted, rootValue, exchange.budget));
    if (!isAsyncIterable(source)) return { ...this.#presenter.result(source), isRefusal: true };

    const events = source[Symbol.asyncIterator]();
    const read = async (): Promise<Payload | undefined> => {
      const event = await events.next();
      if (event.done || exchange.signal.aborted) return undefined;
      // Events count towards compiling, as requests do.
      admitted.prepared.hits++;
      // A budget of its own also gives each event its own calls to `batch`.
      const budget = new Budget(this.#limits);
      return (await this.#inTime(() => this.#executor.run(admitted, event.value, budget), budget)).body;
    };
    return { body: {}, stream: this.#track({ read, release: () => events.return?.() }, exchange) };
  }

  async deliver(
    admitted: Admitted,
    rootValue: unknown,
    exchange: Exchange,
    format: IncrementalFormat,
  ): Promise<Reply> {
    const { budget } = exchange;
    const result = await executeIncrementally(meteredArguments(admitted, rootValue, budget), format);
    if (!('initialResult' in result)) return this.#executor.present(result, budget);

    const updates = result.subsequentResults;
    const read = async (): Promise<Payload | undefined> => {
      const update = await this.#inTime(() => updates.next(), budget);
      if (budget.refusal) throw budget.refusal;
      return update.done ? undefined : this.#presentUpdate(update.value);
    };
    const stream = this.#track({ read, release: () => updates.return() }, exchange);
    try {
      return { ...this.#executor.present(result.initialResult, budget), stream };
    } catch (refusal) {
      stream.end();
      throw refusal;
    }
  }

  /** With an error, so that no client takes the end for that of its source. */
  close(): void {
    this.#isClosed = true;
    for (const stream of this.#open) stream.end(closing());
  }

  #track(source: StreamSource, exchange: Exchange): ResultStream {
    const stream = new ResultStream(source, exchange, this.#limits, this.#presenter);
    if (exchange.signal.aborted) return stream;
    this.#open.add(stream);
    exchange.signal.addEventListener('abort', () => this.#open.delete(stream), { once: true });
    if (this.#isClosed) stream.end(closing());
    return stream;
  }

  #inTime<T>(work: () => MaybePromise<T>, budget: Budget): MaybePromise<T> {
    if (this.#limits.timeoutMs === Infinity) return work();
    const giveUp = (refusal: Refusal): never => {
      budget.abandon(refusal);
      throw refusal;
    };
    return withTimeout(work, giveUp, this.#limits);
  }

  #presentUpdate({ incremental, completed, ...rest }: Update): Payload {
    const present = ({ errors, ...part }: Part): object => ({
      ...part,
      ...(errors && { errors: this.#presenter.result({ errors }).body.errors }),
    });
    return {
      ...rest,
      ...(incremental && { incremental: incremental.map(present) }),
      ...(completed && { completed: completed.map(present) }),
    };
  }
}

function closing(): Refusal {
  return refuse('SERVICE_UNAVAILABLE', 'The server is shutting down.', { status: 503 });
}
