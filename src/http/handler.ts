import type { IncomingMessage, ServerResponse } from 'node:http';
import { Exchange } from '../execution/client-request.js';
import type { Pipeline } from '../request/service.js';
import { badRequest, refuse } from '../errors/request-error.js';
import type { Reply } from '../errors/response.js';
import { isThenable, type MaybePromise } from '../values/guards.js';
import { JSON_TYPE, parseAccept, type Accepted } from './accept.js';
import { Cors, type CorsOption } from './cors.js';
import { bodyFormatOf, decodeBody, decodeQueryString } from './decode-request.js';
import { DEV_VARIABLE, Ide } from './ide.js';
import { readBody } from './read-body.js';
import { addVary, respond } from './respond.js';
import { EVENT_STREAM, MULTIPART, streamResponse, type Framing } from './stream-response.js';

export interface HttpOptions {
  /** Takes a JSON array of operations in one POST. Off by default. */
  readonly batching?: boolean;
  /** The other origins whose pages may call the endpoint. None by default. */
  readonly cors?: CorsOption;
  /** Answers a browser's GET with GraphiQL. Off by default, except under `graphfold dev`. */
  readonly ide?: boolean;
}

const NOT_NODES_REQUEST =
  "The endpoint takes Node's (req, res), not a fetch Request. Mount it in Express or http.createServer, use a Pages Router API route in Next.js, or call endpoint.execute({ query, variables, headers }).";

export type Next = (error?: unknown) => void;

/** GraphQL over HTTP: reads a request, hands it to the pipeline and writes the reply. */
export class HttpHandler {
  readonly #pipeline: Pipeline;
  readonly #options: HttpOptions;
  readonly #ide: Ide | undefined;
  readonly cors: Cors | undefined;
  #lastAccept: { readonly header: string | undefined; readonly accepted: Accepted } | undefined;

  constructor(pipeline: Pipeline, options: HttpOptions) {
    this.#pipeline = pipeline;
    this.#options = options;
    this.#ide = (options.ide ?? DEV_VARIABLE in process.env) ? new Ide() : undefined;
    this.cors = options.cors ? new Cors(options.cors) : undefined;
  }

  handle(req: IncomingMessage, res: ServerResponse, next?: Next): void {
    if (typeof res?.setHeader !== 'function') throw new TypeError(NOT_NODES_REQUEST);
    if (next && isBelowMountPath(req)) return next();
    const accepted = this.#acceptedBy(req.headers.accept);
    try {
      if (this.cors?.handle(req, res)) return;
      this.#route(new Exchange(req, res, this.#pipeline.limits), accepted);
    } catch (failure) {
      this.#fail(res, failure, accepted);
    }
  }

  #route(exchange: Exchange, accepted: Accepted): void {
    const { req, res } = exchange;
    const isGet = req.method === 'GET' || req.method === 'HEAD';
    if (!isGet && req.method !== 'POST') {
      throw refuse('METHOD_NOT_ALLOWED', 'Use GET or POST.', {
        status: 405,
        headers: { allow: 'GET, POST' },
      });
    }
    const ideReply = isGet && this.#ide?.serve(req, res, accepted.named.has('text/html'));
    if (ideReply) return void ideReply.catch((failure: unknown) => this.#fail(res, failure, accepted));
    if (!accepted.json && !accepted.incrementalFormat) {
      const message = 'The Accept header must allow application/graphql-response+json or application/json.';
      throw refuse('NOT_ACCEPTABLE', message, { status: 406 });
    }
    if (isGet) {
      exchange.isReadOnly = true;
      addVary(res, 'Accept');
      return this.#answer(decodeQueryString(req.url), exchange, accepted);
    }
    const format = bodyFormatOf(req.headers['content-type']);
    readBody(req, this.#pipeline.limits, (refusal, body) => {
      try {
        if (refusal) throw refusal;
        this.#answer(decodeBody(body, format, req.url, this.#pipeline.limits), exchange, accepted);
      } catch (failure) {
        this.#fail(res, failure, accepted);
      }
    });
  }

  #answer(raw: unknown, exchange: Exchange, accepted: Accepted): void {
    if (!Array.isArray(raw) && exchange.req.method !== 'HEAD') {
      exchange.takesEvents = accepted.takesEvents;
      exchange.incrementalFormat = accepted.incrementalFormat;
    }
    const answer = Array.isArray(raw)
      ? this.#answerBatch(raw, exchange)
      : this.#pipeline.answer(raw, exchange);
    if (isThenable(answer)) {
      answer.then(
        (reply) => this.#send(exchange.res, reply, accepted),
        (failure: unknown) => this.#fail(exchange.res, failure, accepted),
      );
    } else {
      this.#send(exchange.res, answer, accepted);
    }
  }

  #answerBatch(raws: readonly unknown[], exchange: Exchange): MaybePromise<Reply | Reply[]> {
    if (!this.#options.batching) {
      throw refuse('BATCHING_DISABLED', 'Send one operation per request: batching is off.', { status: 400 });
    }
    if (raws.length === 0) throw badRequest('The batch is empty.');
    return this.#pipeline.answerBatch(raws, exchange);
  }

  #fail(res: ServerResponse, failure: unknown, accepted: Accepted): void {
    this.#send(res, this.#pipeline.presenter.failure(failure), accepted);
  }

  #send(res: ServerResponse, answer: Reply | Reply[], accepted: Accepted): void {
    const { presenter } = this.#pipeline;
    const framing = Array.isArray(answer) ? undefined : framingOf(answer, accepted);
    if (!framing || Array.isArray(answer)) return respond(res, answer, accepted.json ?? JSON_TYPE, presenter);
    void streamResponse(res, answer, framing, presenter)
      .catch((error: unknown) => respond(res, presenter.unserialisable(error), JSON_TYPE, presenter))
      .finally(() => answer.stream?.end());
  }

  /** Most requests repeat the header of the one before. */
  #acceptedBy(header: string | undefined): Accepted {
    if (!this.#lastAccept || this.#lastAccept.header !== header) {
      this.#lastAccept = { header, accepted: parseAccept(header) };
    }
    return this.#lastAccept.accepted;
  }
}

/** Undefined for plain JSON. A client of SSE alone gets even one result as an event, unless it has a status. */
function framingOf(
  { stream, body, status }: Reply,
  { json, takesEvents, named }: Accepted,
): Framing | undefined {
  if (stream) return 'hasNext' in body && named.has('multipart/mixed') ? MULTIPART : EVENT_STREAM;
  return takesEvents && !json && status === undefined ? EVENT_STREAM : undefined;
}

/** `app.use('/gql', endpoint)` is also offered `/gql/v2`, which is some other handler's. */
function isBelowMountPath({
  url = '/',
  baseUrl,
  route,
}: IncomingMessage & { baseUrl?: string; route?: unknown }): boolean {
  return url !== '/' && Boolean(baseUrl) && route === undefined && !url.startsWith('/?');
}
