import { print, type DocumentNode, type FormattedExecutionResult } from 'graphql';
import type { Headers, StandIns } from '../http/stand-in.js';
import type { Service } from '../request/service.js';
import { toJson, type GraphQLResponse } from '../errors/response.js';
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
    [
      'query',
      'documentId',
      'doc_id',
      'id',
      'queryId',
      'variables',
      'operationName',
      'extensions',
      'context',
    ].map((name) => [name, ANY]),
  ),
  headers: mapOf(shape('a string', (value) => value === undefined || typeof value === 'string')),
};

/** Runs operations without a transport, and gives what a client would get. */
export class DirectCalls {
  readonly #service: Service;
  readonly #standIns: StandIns;

  constructor(service: Service, standIns: StandIns) {
    this.#service = service;
    this.#standIns = standIns;
  }

  async execute(request: ExecuteRequest<unknown>): Promise<FormattedExecutionResult> {
    return this.#asJson((await this.#answer(request, 'execute')).body);
  }

  async subscribe(
    request: ExecuteRequest<unknown>,
  ): Promise<AsyncIterableIterator<FormattedExecutionResult>> {
    const response = await this.#answer(request, 'subscribe');
    const results = this.#resultsOf(response);
    return withPromptReturn(results, () => response.stream?.end());
  }

  async *#resultsOf({
    body,
    stream,
  }: GraphQLResponse): AsyncGenerator<FormattedExecutionResult, void, undefined> {
    if (!stream) return yield this.#asJson(body);
    for (let payload; (payload = await stream.next());) yield this.#asJson(payload);
    if (stream.failure) yield this.#asJson(stream.failure);
  }

  async #answer(request: ExecuteRequest<unknown>, method: 'execute' | 'subscribe'): Promise<GraphQLResponse> {
    if (isRecord(request)) checkShapes(request, SHAPES, `${method}.`);
    const { query, headers, context } = (request ?? {}) as ExecuteRequest<unknown>;
    if (headers && context)
      throw new TypeError('"headers" would have no effect beside a ready "context". Give one.');
    const { req, res } = await this.#standIns.blank(headers);
    const client = this.#service.open(req, res);
    client.context = context;
    client.takesEvents = method === 'subscribe';
    return this.#service.answer(isDocument(query) ? { ...request, query: print(query) } : request, client);
  }

  #asJson(result: FormattedExecutionResult): FormattedExecutionResult {
    try {
      return JSON.parse(toJson(result)) as FormattedExecutionResult;
    } catch (error) {
      return this.#service.formatter.unserialisable(error).body;
    }
  }
}
