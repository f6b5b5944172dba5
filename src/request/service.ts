import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ErrorFormatter } from '../errors/formatter.js';
import type { GraphQLResponse } from '../errors/response.js';
import { ClientRequest } from '../execution/client-request.js';
import { Budget } from '../limits/budget.js';
import { BufferGuard } from '../limits/buffer-guard.js';
import { HeapGuard } from '../limits/load/heap-guard.js';
import { heapBytes } from '../limits/load/heap.js';
import { overLimit, type Limits } from '../limits/limits.js';
import { isThenable, type MaybePromise } from '../values/guards.js';
import { runSteps } from '../values/steps.js';
import { InFlight } from './in-flight.js';
import { runOperation } from './run-operation.js';
import type { Stages } from './stages.js';
import { Pacer } from '../limits/load/pacer.js';
import { andThen } from '../values/promises.js';

/** What the transports call: runs each request against the clock, and knows which are under way. */
export class Service {
  readonly limits: Limits;
  readonly formatter: ErrorFormatter;
  readonly buffers = new BufferGuard(heapBytes() / 2);
  readonly #shared = { heap: new HeapGuard(), pacer: new Pacer() };
  readonly #stages: Stages;
  readonly #inFlight = new InFlight();

  constructor(stages: Stages) {
    this.limits = stages.limits;
    this.formatter = stages.formatter;
    this.#stages = stages;
  }

  open(req: IncomingMessage, res: ServerResponse): ClientRequest {
    return new ClientRequest(req, res, new Budget(this.limits, this.#shared));
  }

  /** Never throws. */
  answer(raw: unknown, request: ClientRequest): MaybePromise<GraphQLResponse> {
    const answer = this.#watch(request, () => runSteps(runOperation(raw, request, this.#stages)));
    return request.contextStartTime === undefined
      ? answer
      : andThen(answer, (given) => this.#note(request, given));
  }

  /** Never throws. A single response means that the batch is too long. */
  answerBatch(
    raws: readonly unknown[],
    request: ClientRequest,
  ): MaybePromise<GraphQLResponse | GraphQLResponse[]> {
    if (raws.length > this.limits.batch)
      return this.formatter.failure(overLimit(this.limits, 'batch', 'The batch has too many operations'));
    request.isBatch = true;
    const answer = this.#watch(request, async () => {
      try {
        request.context = await this.#stages.createContext(request);
        request.noteContext();
      } catch (failure) {
        return this.#stages.formatFailure(failure, request);
      }
      return Promise.all(raws.map(async (raw) => runSteps(runOperation(raw, request, this.#stages))));
    });
    // Clients look for each operation's answer at its own index.
    return andThen(answer, (given) =>
      Array.isArray(given) ? given : raws.map(() => this.#note(request, { ...given, isShared: true })),
    );
  }

  /** Ends every stream, refuses new ones, and waits for the requests that are under way. */
  close(): Promise<void> {
    this.#stages.streams.close();
    return this.#inFlight.drained();
  }

  /** An execution that is given up may never end, so the response does not wait for it. */
  #watch<T>(request: ClientRequest, work: () => MaybePromise<T>): MaybePromise<T | GraphQLResponse> {
    const { budget } = request;
    const { timeoutMs } = this.limits;
    const deadline = timeoutMs === Infinity ? Infinity : performance.now() + timeoutMs;
    const answer = work();
    if (!isThenable(answer)) return finish(answer, budget);

    const raced = new Promise<T | GraphQLResponse>((resolve, reject) => {
      const giveUp = (): void => {
        clearTimeout(timer);
        budget.onShed = undefined;
        resolve(this.#giveUp(request));
      };
      const expire = (): void => {
        budget.abandon(overLimit(this.limits, 'timeoutMs', 'The request took too long'));
        giveUp();
      };
      const timer =
        deadline === Infinity ? undefined : setTimeout(expire, Math.max(0, deadline - performance.now()));
      // Later, since it is shed in the middle of some execution.
      const onShed = (): void => queueMicrotask(giveUp);
      // V8 makes a closure that is written straight to a property in the old generation, where it keeps its request alive.
      budget.onShed = onShed;
      if (budget.stoppedBy?.code === 'SERVICE_UNAVAILABLE') budget.onShed();
      answer.then((response) => {
        clearTimeout(timer);
        budget.onShed = undefined;
        resolve(finish(response, budget));
      }, reject);
    });
    this.#inFlight.add(raced);
    return raced;
  }

  #note(request: ClientRequest, response: GraphQLResponse): GraphQLResponse {
    this.#stages.noteAnswer(request, response);
    return response;
  }

  #giveUp(request: ClientRequest): GraphQLResponse {
    const reason = request.budget.stoppedBy!;
    const response = this.#stages.formatFailure(reason, request);
    for (const listener of request.onTimeout ?? []) listener(response);
    const isLate = reason.errors[0]?.extensions.limit === 'timeoutMs';
    request.abort(new DOMException(reason.message, isLate ? 'TimeoutError' : 'AbortError'));
    return response;
  }
}

/** A stream holds on to its budget until it ends. */
function finish<T>(answer: T, budget: Budget): T {
  const { stream } = answer as Partial<GraphQLResponse>;
  if (stream) budget.onShed = () => stream.end(budget.stoppedBy);
  else budget.release();
  return answer;
}
