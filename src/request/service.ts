import type { ErrorFormatter } from '../errors/formatter.js';
import type { RequestError } from '../errors/request-error.js';
import type { GraphQLResponse } from '../errors/response.js';
import type { ClientRequest } from '../execution/client-request.js';
import { overLimit, type Limits } from '../limits/limits.js';
import { withTimeout } from '../limits/timeout.js';
import { isThenable, type MaybePromise } from '../values/guards.js';
import { runSteps } from '../values/steps.js';
import { InFlight } from './in-flight.js';
import { runOperation } from './run-operation.js';
import type { Stages } from './stages.js';

/** What the transports call: runs each request against the clock, and knows which are under way. */
export class Service {
  readonly limits: Limits;
  readonly formatter: ErrorFormatter;
  readonly #stages: Stages;
  readonly #inFlight = new InFlight();

  constructor(stages: Stages) {
    this.limits = stages.limits;
    this.formatter = stages.formatter;
    this.#stages = stages;
  }

  /** Never throws. */
  answer(raw: unknown, request: ClientRequest): MaybePromise<GraphQLResponse> {
    return this.#watch(request, () => runSteps(runOperation(raw, request, this.#stages)));
  }

  /** Never throws. A single response means that the batch failed as a whole. */
  answerBatch(
    raws: readonly unknown[],
    request: ClientRequest,
  ): MaybePromise<GraphQLResponse | GraphQLResponse[]> {
    return this.#watch(request, async () => {
      try {
        if (raws.length > this.limits.batch)
          throw overLimit(this.limits, 'batch', 'The batch has too many operations');
        request.context = await this.#stages.createContext(request);
      } catch (failure) {
        return this.#stages.formatFailure(failure, request);
      }
      return Promise.all(raws.map(async (raw) => runSteps(runOperation(raw, request, this.#stages))));
    });
  }

  /** Ends every stream, refuses new ones, and waits for the requests that are under way. */
  close(): Promise<void> {
    this.#stages.streams.close();
    return this.#inFlight.drained();
  }

  #watch<T>(request: ClientRequest, work: () => MaybePromise<T>): MaybePromise<T | GraphQLResponse> {
    const answer =
      this.limits.timeoutMs === Infinity
        ? work()
        : withTimeout<T | GraphQLResponse>(work, (reason) => this.#giveUp(request, reason), this.limits);
    if (isThenable(answer)) this.#inFlight.add(answer);
    return answer;
  }

  #giveUp(request: ClientRequest, reason: RequestError): GraphQLResponse {
    request.budget.abandon(reason);
    const response = this.#stages.formatFailure(request.budget.stoppedBy, request);
    for (const listener of request.onTimeout ?? []) listener(response);
    request.abort(new DOMException(reason.message, 'TimeoutError'));
    return response;
  }
}
