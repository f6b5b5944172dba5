import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ClientRequest } from '../execution/client-request.js';
import type { Service } from '../request/service.js';
import { badRequest, requestError } from '../errors/request-error.js';
import type { GraphQLResponse } from '../errors/response.js';
import { isThenable, type MaybePromise } from '../values/guards.js';
import { JSON_TYPE, parseAccept, type Accepted } from './accept.js';
import type { Plugin } from '../hooks/plugin.js';
import { BodyDecoders, type Decoding } from './body-decoders.js';
import { Cors, type CorsOption } from './cors.js';
import { bodyFormatOf, decodeBody, decodeQueryString } from './decode-request.js';
import { DEV_VARIABLE, Ide } from './ide.js';
import { readBody } from './read-body.js';
import { addVary } from './headers.js';
import { NO_SINGLE_CONNECTION, Notices, whyNotUpgraded } from './notices.js';
import { Responder } from './respond.js';
import type { Framing } from './framings.js';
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
    options: HttpOptions & { readonly plugins?: readonly Plugin[] },
    hosts: AllowedHosts | undefined,
  ) {
    this.#hosts = hosts;
    this.#service = service;
    this.#options = options;
    this.notices = new Notices(service.formatter);
    this.#responder = new Responder(service.formatter, service.buffers);
    this.#decoders = new BodyDecoders(options.plugins ?? [], service);
    this.#ide = (options.ide ?? DEV_VARIABLE in process.env) ? new Ide() : undefined;
    this.cors = options.cors ? new Cors(options.cors) : undefined;
  }

  handle(req: IncomingMessage, res: ServerResponse, next?: Next): void {
    if (typeof res?.setHeader !== 'function') throw new TypeError(NOT_NODES_REQUEST);
    if (next && isBelowMountPath(req)) return next();
    const accepted = this.#acceptedBy(req.headers.accept);
    try {
      const refusal = this.#hosts?.refusalOf(req.headers.host);
      if (refusal) throw refusal;
      if (this.cors?.handle(req, res)) return;
      this.#route(this.#service.open(req, res), accepted);
    } catch (failure) {
      this.#fail(res, failure, accepted);
    }
  }

  #route(request: ClientRequest, accepted: Accepted): void {
    const { req, res } = request;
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
    if (ideReply) return void ideReply.catch((failure: unknown) => this.#fail(res, failure, accepted));
    if (!accepted.json && !accepted.parts) {
      const message = 'The Accept header must allow application/graphql-response+json or application/json.';
      throw requestError('NOT_ACCEPTABLE', message, { status: 406 });
    }
    if (isGet) {
      request.isReadOnly = true;
      addVary(res, 'Accept');
      return this.#answer(decodeQueryString(req.url), request, accepted);
    }
    const decoding = this.#decoders.decode(request);
    if (decoding) return this.#answerDecoded(decoding, request, accepted);
    const format = bodyFormatOf(req.headers['content-type']);
    readBody(req, this.#service, (reason, body) => {
      try {
        if (reason) throw reason;
        this.#answer(decodeBody(body, format, req.url, this.#service.limits), request, accepted);
      } catch (failure) {
        this.#fail(res, failure, accepted);
      }
    });
  }

  #answerDecoded(decoding: Decoding, request: ClientRequest, accepted: Accepted): void {
    decoding.params
      .then((raw) => this.#run(raw, request, accepted))
      .finally(() => decoding.finish())
      .then((answer) => this.#send(request.res, answer, accepted))
      .catch((failure: unknown) => this.#fail(request.res, failure, accepted));
  }

  #answer(raw: unknown, request: ClientRequest, accepted: Accepted): void {
    const answer = this.#run(raw, request, accepted);
    if (isThenable(answer)) {
      answer.then(
        (response) => this.#send(request.res, response, accepted),
        (failure: unknown) => this.#fail(request.res, failure, accepted),
      );
    } else {
      this.#send(request.res, answer, accepted);
    }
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

  #fail(res: ServerResponse, failure: unknown, accepted: Accepted): void {
    this.#send(res, this.#service.formatter.failure(failure), accepted);
  }

  #send(res: ServerResponse, answer: Answer, accepted: Accepted): void {
    const { formatter } = this.#service;
    const framing = Array.isArray(answer) ? undefined : framingOf(answer, accepted);
    if (!framing || Array.isArray(answer))
      return this.#responder.respond(res, answer, accepted.json ?? JSON_TYPE);
    if (res.headersSent) {
      answer.stream?.end();
      return this.#responder.respond(res, answer, JSON_TYPE);
    }
    void streamResponse(res, answer, framing, this.#service)
      .catch((error: unknown) => this.#responder.respond(res, formatter.unserialisable(error), JSON_TYPE))
      .finally(() => answer.stream?.end());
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
