import type { ServerResponse } from 'node:http';
import type { ErrorFormatter } from '../errors/formatter.js';
import { toJson, type EncodedJson, type Freshness, type GraphQLResponse } from '../errors/response.js';
import { overloaded } from '../limits/load/memory.js';
import { attempt } from '../values/promises.js';
import { GRAPHQL_RESPONSE_TYPE, JSON_TYPE, type JsonType } from './accept.js';
import { CacheHeaders, freshnessOf } from './caching.js';
import { endReply } from './end-reply.js';
import type { Exchange } from './exchange.js';
import { setHeaders } from './headers.js';

const CONTENT_TYPES = {
  [JSON_TYPE]: `${JSON_TYPE}; charset=utf-8`,
  [GRAPHQL_RESPONSE_TYPE]: `${GRAPHQL_RESPONSE_TYPE}; charset=utf-8`,
};

/** Writes whole responses. */
export class Responder {
  readonly #formatter: ErrorFormatter;
  readonly #cacheHeaders = new CacheHeaders();

  constructor(formatter: ErrorFormatter) {
    this.#formatter = formatter;
  }

  respond(exchange: Exchange, answer: GraphQLResponse | GraphQLResponse[], type: JsonType): void {
    const { res } = exchange;
    if (res.headersSent) {
      this.#endWhatWasBegun(res, answer);
      return exchange.finish();
    }
    try {
      exchange.beforeReply();
      if (Array.isArray(answer)) this.#sendBatch(exchange, answer, type);
      else this.#send(exchange, answer, type);
    } catch (error) {
      const response = this.#formatter.unserialisable(error);
      if (res.headersSent) res.destroy();
      else this.#send(exchange, response, type);
    }
    exchange.finish();
  }

  /** A `context` function or a timeout middleware may have answered, or be piping an answer. Anything else would hang. */
  #endWhatWasBegun(res: ServerResponse, answer: GraphQLResponse | GraphQLResponse[]): void {
    if (res.writableEnded || res.listenerCount('unpipe') > 0) return;
    this.#formatter.log(
      new Error('Something wrote to "res" before the result was ready, so its status and headers are lost.'),
    );
    void attempt(
      () => res.end(toJson(Array.isArray(answer) ? answer.map(({ body }) => body) : answer.body)),
      () => res.destroy(),
    );
  }

  #send(exchange: Exchange, response: GraphQLResponse, type: JsonType): void {
    const { res } = exchange;
    const body = response.json ?? (response.serialize ?? toJson)(response.body);
    if (response.headers) setHeaders(res, response.headers);
    // Clients of plain JSON look for GraphQL errors only in a 200.
    const isBad = response.isRequestError && type === GRAPHQL_RESPONSE_TYPE;
    this.#write(
      exchange,
      response.status ?? (isBad ? 400 : res.statusCode),
      type,
      body,
      response.hasSideEffects,
      response.freshness && freshnessOf([response]),
    );
  }

  #sendBatch(exchange: Exchange, responses: readonly GraphQLResponse[], type: JsonType): void {
    const { res } = exchange;
    const body = toJson(responses.map((response) => response.body));
    for (const { headers } of responses) if (headers) setHeaders(res, headers);
    // One operation's status must not fail the others, so only a status that they all share is sent.
    const first = responses[0]?.status;
    const failedWhole = responses[0]?.isShared && responses[0].isRequestError;
    const otherwise = failedWhole && type === GRAPHQL_RESPONSE_TYPE ? 400 : res.statusCode;
    const status = first && responses.every((response) => response.status === first) ? first : otherwise;
    this.#write(
      exchange,
      status,
      type,
      body,
      responses.some(({ hasSideEffects }) => hasSideEffects),
      freshnessOf(responses),
    );
  }

  #write(
    exchange: Exchange,
    status: number,
    type: JsonType,
    body: string | Uint8Array | EncodedJson,
    hasSideEffects: boolean | undefined,
    freshness: Freshness | undefined,
  ): void {
    const length = typeof body === 'string' ? Buffer.byteLength(body) : body.length;
    // A mutation must not be tried again.
    if (!hasSideEffects && !exchange.hasRoomFor(length))
      return this.#send(exchange, this.#formatter.failure(overloaded()), type);
    const { res } = exchange;
    const headers = { 'content-type': CONTENT_TYPES[type], 'content-length': length };
    const isWhole = typeof body === 'string' || body instanceof Uint8Array;
    if (freshness && isWhole && status === 200) {
      if (this.#cacheHeaders.add(headers, res, freshness, body))
        return void res.writeHead(304, headers).end();
    } else if (res.req?.method !== 'POST' && !res.hasHeader('cache-control')) {
      // A shared cache would otherwise give one user's answer to another.
      res.setHeader('cache-control', 'no-store');
    }
    res.writeHead(status, headers);
    endReply(res, body, length, exchange.service.load.memory.isBackedUp);
  }
}
