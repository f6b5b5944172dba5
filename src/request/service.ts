import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ErrorFormatter } from '../errors/formatter.js';
import { shuttingDown, type RequestError } from '../errors/request-error.js';
import type { GraphQLResponse } from '../errors/response.js';
import { ClientRequest } from '../execution/client-request.js';
import { Budget } from '../limits/budget.js';
import { overLimit, type Limits } from '../limits/limits.js';
import { signatureOf, signatureOfText, variantOf } from '../limits/load/kinds.js';
import type { Load } from '../limits/load/load.js';
import { Phase, type Owner } from '../limits/load/owner.js';
import { withTimeout } from '../limits/timeout.js';
import { isRecord, isThenable, type MaybePromise } from '../values/guards.js';
import { andThen, attempt } from '../values/promises.js';
import { runSteps } from '../values/steps.js';
import { runOperation } from './run-operation.js';
import type { Stages } from './stages.js';

const HALF_DONE = 'The mutation took too long, and part of it may have been carried out';
/** One that runs for longer after its timeout is taken to hang. */
const LONGEST_STRAGGLER_MS = 60_000;

/** What the transports call: gives each request its owner, and runs it against the clock. */
export class Service {
  readonly limits: Limits;
  readonly formatter: ErrorFormatter;
  readonly load: Load;
  /** Shutdown has begun. */
  isClosing = false;
  /** Mutations that have been answered with a timeout, and are still running. */
  readonly stragglers = new Set<Promise<void>>();
  readonly #stages: Stages;
  #isClosed = false;

  constructor(stages: Stages) {
    this.limits = stages.limits;
    this.formatter = stages.formatter;
    this.load = stages.load;
    this.#stages = stages;
  }

  /** The caller must end the request's work unless it calls `answer`, and its delivery if it has that phase. */
  open(req: IncomingMessage, res: ServerResponse, phases = Phase.Work): ClientRequest {
    const { load } = this;
    load.pacer.noteArrival();
    return new ClientRequest(req, res, new Budget(this.limits, load, load.owners.open(phases)));
  }

  /** Charges a body before it is parsed. Gives a promise if that must wait, which counts toward `limits.timeoutMs`. */
  reserve(request: ClientRequest, bytes: number): MaybePromise<void> {
    const turn = this.load.admission.input(request.owner, bytes);
    if (!turn || this.#deadlineOf(request) === Infinity) return turn;
    const refuse = (reason: RequestError): never => {
      throw reason;
    };
    return withTimeout(() => turn, refuse, this.limits);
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
    if (raws.length > this.limits.batch) {
      request.owner.end(Phase.Work);
      return this.formatter.failure(overLimit(this.limits, 'batch', 'The batch has too many operations'));
    }
    request.isBatch = true;
    const runAll = async (): Promise<GraphQLResponse[]> => {
      request.context = await this.#stages.createContext(request);
      request.noteContext();
      return Promise.all(raws.map(async (raw) => runSteps(runOperation(raw, request, this.#stages))));
    };
    // It is admitted as a whole, so that its operations still run side by side and share their calls to `batch`.
    const answer = this.#watch(request, () =>
      attempt<GraphQLResponse | GraphQLResponse[]>(
        () =>
          request.budget.footprint.admit(
            { signature: signatureOfBatch(raws), variant: variantOf('', raws, 4) },
            false,
            runAll,
          ),
        (failure) => this.#stages.formatFailure(failure, request),
      ),
    );
    // Clients look for each operation's answer at its own index.
    return andThen(answer, (given) =>
      Array.isArray(given) ? given : raws.map(() => this.#note(request, { ...given, isShared: true })),
    );
  }

  /** Ends every stream, refuses new ones, and has each connection close after its reply. */
  drain(): void {
    if (this.isClosing) return;
    this.isClosing = true;
    for (const { client } of this.load.owners.list()) client?.drain?.();
    this.#stages.streams.close();
  }

  /** Resolves once every request has been answered and its reply sent. From then on no operation runs. */
  async close(): Promise<void> {
    this.drain();
    const { owners } = this.load;
    const allEnded = (some: Owner[]): Promise<unknown> =>
      Promise.all(some.map((owner) => owner.whenEnded(Phase.Both)));
    // Their resolvers may call `execute`. Later calls of that kind are not waited for here, or they might never stop.
    for (let begun = owners.list(); begun.length > 0; begun = owners.list().filter(({ client }) => client))
      await allEnded(begun);
    this.#isClosed = true;
    await allEnded(owners.list());
  }

  /** Stops every request, and breaks its connection. */
  cut(): void {
    this.#isClosed = true;
    for (const owner of this.load.owners.list()) {
      owner.giveUp?.(shuttingDown());
      owner.client?.cut();
    }
  }

  #deadlineOf(request: ClientRequest): number {
    const { timeoutMs } = this.limits;
    return timeoutMs === Infinity ? Infinity : (request.deadline ??= performance.now() + timeoutMs);
  }

  /** An execution that is given up may never end, so the response does not wait for it. */
  #watch<T>(request: ClientRequest, work: () => MaybePromise<T>): MaybePromise<T | GraphQLResponse> {
    if (this.#isClosed) return finish(this.formatter.failure(shuttingDown()), request);
    const deadline = this.#deadlineOf(request);
    const answer = work();
    return isThenable(answer) ? this.#race(request, answer, deadline) : finish(answer, request);
  }

  #race<T>(request: ClientRequest, answer: PromiseLike<T>, deadline: number): Promise<T | GraphQLResponse> {
    const { budget, owner } = request;
    return new Promise((resolve, reject) => {
      let isSettled = false;
      const settle = (response: () => T | GraphQLResponse): void => {
        if (isSettled) return;
        isSettled = true;
        clearTimeout(timer);
        resolve(finish(response(), request));
      };
      const giveUp = (reason: RequestError): void => {
        // Later, since it may be shed in the middle of some execution, but before that execution unwinds.
        queueMicrotask(() => settle(() => this.#giveUp(request)));
        if (owner.hasSideEffects && !isSettled) this.#noteStraggler(answer);
        budget.abandon(reason);
      };
      const expire = (): void =>
        giveUp(
          overLimit(this.limits, 'timeoutMs', owner.hasSideEffects ? HALF_DONE : 'The request took too long'),
        );
      const timer =
        deadline === Infinity ? undefined : setTimeout(expire, Math.max(0, deadline - performance.now()));
      // V8 makes a closure that is written straight to a property in the old generation, where it keeps its request alive.
      owner.giveUp = giveUp;
      if (budget.stoppedBy?.code === 'SERVICE_UNAVAILABLE') giveUp(budget.stoppedBy);
      answer.then(
        (response) => settle(() => response),
        (error: unknown) => {
          clearTimeout(timer);
          owner.end(Phase.Work);
          reject(error as Error);
        },
      );
    });
  }

  #noteStraggler(work: PromiseLike<unknown>): void {
    const ended: Promise<void> = new Promise<void>((resolve) => {
      const end = (): void => resolve(clearTimeout(timer));
      const timer = setTimeout(end, LONGEST_STRAGGLER_MS).unref();
      work.then(end, end);
    }).then(() => void this.stragglers.delete(ended));
    this.stragglers.add(ended);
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
    request.owner.abort(new DOMException(reason.message, isLate ? 'TimeoutError' : 'AbortError'));
    return response;
  }
}

/** The work of a stream goes on until the stream ends. */
function finish<T>(answer: T, request: ClientRequest): T {
  const { stream } = answer as Partial<GraphQLResponse>;
  request.onTimeout = undefined;
  if (stream) request.owner.giveUp = stream.end.bind(stream);
  else request.budget.end();
  return answer;
}

function signatureOfBatch(raws: readonly unknown[]): number {
  let signature = 0;
  for (const { query, operationName, variables } of raws.filter(isRecord))
    signature = signatureOf(
      signature + signatureOfText(typeof query === 'string' ? query : ''),
      operationName,
      variables,
    );
  return signature;
}
