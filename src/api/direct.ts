import { print, type DocumentNode, type FormattedExecutionResult } from 'graphql';
import type { Headers, StandIns } from '../http/stand-in.js';
import { Exchange } from '../execution/client-request.js';
import type { Pipeline } from '../request/service.js';
import { toJson, type Reply } from '../errors/response.js';
import { checkShapes, mapOf, shape, type Shapes } from '../options/shapes.js';
import { isDocument } from '../sdl/parse.js';
import { isRecord } from '../values/guards.js';
import { withPromptReturn } from '../values/promises.js';

export interface ExecuteRequest<Context = object> {
  readonly query?: string | DocumentNode;
  /** The id of a persisted operation, in place of `query`. */
  readonly documentId?: string;
  readonly variables?: Readonly<Record<string, unknown>> | null;
  readonly operationName?: string | null;
  readonly extensions?: Readonly<Record<string, unknown>> | null;
  /** The headers of the request that `context` and the plugins are given. */
  readonly headers?: Headers;
  /** Used as it is, in place of the context that would be made. */
  readonly context?: Context;
}

/** What a client could get wrong is answered as it would be to a client. */
const ANY = shape('anything', () => true);
const SHAPES: Shapes = {
  ...Object.fromEntries(
    ['query', 'documentId', 'id', 'queryId', 'variables', 'operationName', 'extensions', 'context'].map(
      (name) => [name, ANY],
    ),
  ),
  headers: mapOf(shape('a string', (value) => value === undefined || typeof value === 'string')),
};

/** Runs operations without a transport, and gives what a client would get. */
export class DirectCalls {
  readonly #pipeline: Pipeline;
  readonly #standIns: StandIns;

  constructor(pipeline: Pipeline, standIns: StandIns) {
    this.#pipeline = pipeline;
    this.#standIns = standIns;
  }

  async execute(request: ExecuteRequest<unknown>): Promise<FormattedExecutionResult> {
    return this.#asJson((await this.#answer(request, 'execute')).body);
  }

  async subscribe(
    request: ExecuteRequest<unknown>,
  ): Promise<AsyncIterableIterator<FormattedExecutionResult>> {
    const reply = await this.#answer(request, 'subscribe');
    const results = this.#resultsOf(reply);
    return withPromptReturn(results, () => reply.stream?.end());
  }

  async *#resultsOf({ body, stream }: Reply): AsyncGenerator<FormattedExecutionResult, void, undefined> {
    if (!stream) return yield this.#asJson(body);
    for (let payload; (payload = await stream.next());) yield this.#asJson(payload);
    if (stream.failure) yield this.#asJson(stream.failure);
  }

  async #answer(request: ExecuteRequest<unknown>, method: 'execute' | 'subscribe'): Promise<Reply> {
    if (isRecord(request)) checkShapes(request, SHAPES, `${method}.`);
    const { query, headers, context } = (request ?? {}) as ExecuteRequest<unknown>;
    if (headers && context)
      throw new TypeError('"headers" would have no effect beside a ready "context". Give one.');
    const { req, res } = await this.#standIns.blank(headers);
    const exchange = new Exchange(req, res, this.#pipeline.limits);
    exchange.takesEvents = method === 'subscribe';
    return this.#pipeline.answer(
      isDocument(query) ? { ...request, query: print(query) } : request,
      exchange,
      context,
    );
  }

  #asJson(result: FormattedExecutionResult): FormattedExecutionResult {
    try {
      return JSON.parse(toJson(result)) as FormattedExecutionResult;
    } catch (error) {
      return this.#pipeline.presenter.unserialisable(error).body;
    }
  }
}
