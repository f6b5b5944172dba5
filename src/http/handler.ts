import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ClientRequest } from '../execution/client-request.js';
import type { Service } from '../request/service.js';
import { badRequest, requestError } from '../errors/request-error.js';
import type { GraphQLResponse } from '../errors/response.js';
import { Use } from '../limits/load/memory.js';
import { isThenable, type MaybePromise } from '../values/guards.js';
import { JSON_TYPE, parseAccept, type Accepted } from './accept.js';
import type { Plugin } from '../hooks/plugin.js';
import { BodyDecoders, type Decoding } from './body-decoders.js';
import { Cors, type CorsOption } from './cors.js';
import {
  bodyFormatOf,
  decodeBody,
  decodedSizeOf,
  decodeQueryString,
  type BodyFormat,
} from './decode-request.js';
import { Exchange, type Transport } from './exchange.js';
import { DEV_VARIABLE, Ide } from './ide.js';
import { readBody } from './read-body.js';
import { addVary } from './headers.js';
import { NO_SINGLE_CONNECTION, Notices, whyNotUpgraded } from './notices.js';
import { Responder } from './respond.js';
import type { Framing } from './framings.js';
import type { StallWatch } from './stall-watch.js';
import { streamResponse } from './stream-response.js';
import type { IncrementalFormat } from '../graphql/incremental.js';
import { pathOf } from './target.js';
import type { AllowedHosts } from './allowed-hosts.js';

export interface HttpOptions {
  /** Takes a JSON array of operations in one POST. Off by default. */
  readonly batching?: boolean;
  /** The other origins whose pages may call the endpoint. None by default. */
  readonly cors?: CorsOption;
  /** Answers a browser's GET with GraphiQL. Off by default, except under `graphfold dev`. */
  readonly ide?: boolean;
  /** How `@defer` and `@stream` reach a client that names no format. Default `'current'`; urql needs `'legacy'`. */
  readonly incrementalFormat?: IncrementalFormat;
}

const NOT_NODES_REQUEST =
  "The endpoint takes Node's (req, res), not a fetch Request. Mount it in Express or http.createServer, use a Pages Router API route in Next.js, or call endpoint.execute({ query, variables, headers }).";

type Answer = GraphQLResponse | GraphQLResponse[];

export type Next = (error?: unknown) => void;

/** GraphQL over HTTP: reads a request, hands it to the service and writes the response. */
export class HttpHandler {
  readonly #service: Service;
  readonly #transport: Transport;
  readonly #options: HttpOptions;
  readonly #responder: Responder;
  readonly #decoders: BodyDecoders;
  readonly #ide: Ide | undefined;
  readonly cors: Cors | undefined;
  readonly notices: Notices;
  readonly #hosts: AllowedHosts | undefined;
  #lastAccept: { readonly header: string | undefined; readonly accepted: Accepted } | undefined;

  constructor(
    service: Service,
    stalls: StallWatch,
    options: HttpOptions & { readonly plugins?: readonly Plugin[] },
    hosts: AllowedHosts | undefined,
  ) {
    this.#hosts = hosts;
    this.#service = service;
    this.#transport = { service, stalls, pipelines: new WeakMap() };
    this.#options = options;
    this.notices = new Notices(service.formatter);
    this.#responder = new Responder(service.formatter);
    this.#decoders = new BodyDecoders(options.plugins ?? []);
    this.#ide = (options.ide ?? DEV_VARIABLE in process.env) ? new Ide() : undefined;
    this.cors = options.cors ? new Cors(options.cors) : undefined;
  }

  handle(req: IncomingMessage, res: ServerResponse, next?: Next): void {
    if (typeof res?.setHeader !== 'function') throw new TypeError(NOT_NODES_REQUEST);
    if (next && isBelowMountPath(req)) return next();
    const accepted = this.#acceptedBy(req.headers.accept);
    const exchange = new Exchange(req, res, this.#transport);
    try {
      const refusal = this.#hosts?.refusalOf(req.headers.host);
      if (refusal) throw refusal;
      if (this.cors?.handle(req, res)) return exchange.finish();
      exchange.begin(() => this.#start(exchange, accepted));
    } catch (failure) {
      this.#fail(exchange, failure, accepted);
    }
  }

  #start(exchange: Exchange, accepted: Accepted): void {
    try {
      this.#route(exchange, accepted);
    } catch (failure) {
      this.#fail(exchange, failure, accepted);
    }
  }

  #route(exchange: Exchange, accepted: Accepted): void {
    const { req, res, request } = exchange;
    const isGet = req.method === 'GET' || req.method === 'HEAD';
    if (!isGet && req.method !== 'POST') {
      const isReservation = req.method === 'PUT' && !req.headers['content-type'];
      throw requestError(
        'METHOD_NOT_ALLOWED',
        isReservation ? this.notices.log(NO_SINGLE_CONNECTION) : 'Use GET or POST.',
        {
          status: 405,
          headers: { allow: 'GET, POST' },
        },
      );
    }
    if (isGet && req.headers['sec-websocket-key']) throw badRequest(this.notices.log(whyNotUpgraded(req)));
    const ideReply = isGet && this.#ide?.serve(req, res, accepted.takesHtml);
    if (ideReply)
      return void ideReply.then(
        () => exchange.finish(),
        (failure: unknown) => this.#fail(exchange, failure, accepted),
      );
    if (!accepted.json && !accepted.parts) {
      const message = 'The Accept header must allow application/graphql-response+json or application/json.';
      throw requestError('NOT_ACCEPTABLE', message, { status: 406 });
    }
    if (isGet) {
      request.isReadOnly = true;
      addVary(res, 'Accept');
      request.owner.addBytes(Use.Input, (req.url?.length ?? 0) * 2);
      return this.#answer(decodeQueryString(req.url), exchange, accepted);
    }
    const decoding = this.#decoders.decode(exchange);
    if (decoding) return this.#answerDecoded(decoding, exchange, accepted);
    const format = bodyFormatOf(req.headers['content-type']);
    readBody(exchange, (reason, body) => {
      try {
        if (reason) throw reason as Error;
        const turn = this.#service.reserve(request, decodedSizeOf(body, format));
        if (!turn) return this.#answerBody(body, format, exchange, accepted);
        Promise.resolve(turn)
          .then(this.#answerBody.bind(this, body, format, exchange, accepted))
          .catch(this.#failLater(exchange, accepted));
      } catch (failure) {
        this.#fail(exchange, failure, accepted);
      }
    });
  }

  #answerBody(body: unknown, format: BodyFormat, exchange: Exchange, accepted: Accepted): void {
    exchange.owner.setBytes(Use.Body, 0);
    this.#answer(decodeBody(body, format, exchange.req.url, this.#service.limits), exchange, accepted);
  }

  #answerDecoded(decoding: Decoding, exchange: Exchange, accepted: Accepted): void {
    decoding.params
      .then((raw) => this.#run(raw, exchange.request, accepted))
      .finally(decoding.finish)
      .then((answer) => this.#send(exchange, answer, accepted))
      .catch(this.#failLater(exchange, accepted));
  }

  #answer(raw: unknown, exchange: Exchange, accepted: Accepted): void {
    const answer = this.#run(raw, exchange.request, accepted);
    if (!isThenable(answer)) return this.#send(exchange, answer, accepted);
    answer.then((response) => this.#send(exchange, response, accepted), this.#failLater(exchange, accepted));
  }

  #run(raw: unknown, request: ClientRequest, accepted: Accepted): MaybePromise<Answer> {
    if (Array.isArray(raw)) return this.#answerBatch(raw, request);
    if (request.req.method !== 'HEAD') {
      request.takesEvents = accepted.subscription !== undefined;
      request.incrementalFormat = accepted.parts?.format;
    }
    return this.#service.answer(raw, request);
  }

  #answerBatch(raws: readonly unknown[], request: ClientRequest): MaybePromise<Answer> {
    if (!this.#options.batching) {
      throw requestError('BATCHING_DISABLED', 'Send one operation per request: batching is off.', {
        status: 400,
      });
    }
    if (raws.length === 0) throw badRequest('The batch is empty.');
    return this.#service.answerBatch(raws, request);
  }

  #fail(exchange: Exchange, failure: unknown, accepted: Accepted): void {
    this.#send(exchange, this.#service.formatter.failure(failure), accepted);
  }

  #failLater(exchange: Exchange, accepted: Accepted): (failure: unknown) => void {
    return (failure) => this.#fail(exchange, failure, accepted);
  }

  #send(exchange: Exchange, answer: Answer, accepted: Accepted): void {
    const { formatter } = this.#service;
    const framing = Array.isArray(answer) ? undefined : framingOf(answer, accepted);
    if (!framing || Array.isArray(answer))
      return this.#responder.respond(exchange, answer, accepted.json ?? JSON_TYPE);
    if (exchange.res.headersSent) {
      answer.stream?.end();
      return this.#responder.respond(exchange, answer, JSON_TYPE);
    }
    streamResponse(exchange, answer, framing).catch((error: unknown) => {
      answer.stream?.end();
      this.#responder.respond(exchange, formatter.unserialisable(error), JSON_TYPE);
    });
  }

  /** Most requests repeat the header of the one before. */
  #acceptedBy(header: string | undefined): Accepted {
    if (!this.#lastAccept || this.#lastAccept.header !== header) {
      this.#lastAccept = {
        header,
        accepted: parseAccept(header, this.#options.incrementalFormat ?? 'current'),
      };
    }
    return this.#lastAccept.accepted;
  }
}

/** Undefined for plain JSON. */
function framingOf(response: GraphQLResponse, accepted: Accepted): Framing | undefined {
  if (response.stream) return 'hasNext' in response.body ? accepted.parts?.framing : accepted.subscription;
  if (!accepted.single) return undefined;
  const { body, status } = response;
  // graphql-sse sends a request again if its status is not 200, which is harmless only if nothing ran.
  const hasRun = body.data !== undefined || body.errors?.some(({ path }) => path);
  return hasRun || status === undefined ? accepted.single : undefined;
}

/** `app.use('/gql', endpoint)` is also offered `/gql/v2`, which is some other handler's. */
function isBelowMountPath({
  url,
  baseUrl,
  route,
}: IncomingMessage & { baseUrl?: string; route?: unknown }): boolean {
  return Boolean(baseUrl) && route === undefined && pathOf(url) !== '';
}
