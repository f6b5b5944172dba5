import { ServerResponse, type IncomingMessage } from 'node:http';
import type { ClientRequest } from '../../execution/client-request.js';
import { overLimit } from '../../limits/limits.js';
import type { Service } from '../../request/service.js';
import type { Payload } from '../../errors/response.js';
import { isRecord } from '../../values/guards.js';
import { withPromptReturn } from '../../values/promises.js';

type ConnectionParams = Readonly<Record<string, unknown>> | undefined;

/** Carries errors that are ready for the client through graphql-ws, which sends them as an `error` message. */
export class OperationFailure extends Error {
  readonly payload: Payload;

  constructor(payload: Payload) {
    super('The operation failed.');
    this.payload = payload;
  }
}

/** The operations of one WebSocket. Each is a request of its own, with its own context. */
export class Connection {
  readonly #service: Service;
  readonly #handshake: IncomingMessage;
  readonly #bufferedBytes: () => number;
  #active = 0;

  constructor(service: Service, handshake: IncomingMessage, bufferedBytes: () => number) {
    this.#service = service;
    this.#handshake = handshake;
    this.#bufferedBytes = bufferedBytes;
  }

  /** Nothing runs before the first read, and `return` takes effect even while one is pending. */
  results(raw: unknown, connectionParams: ConnectionParams): AsyncIterableIterator<Payload> {
    const req = this.#handshake;
    // Browsers cannot set headers on a WebSocket, so tokens come with the connection's first message.
    const authorization = authorizationIn(connectionParams) ?? authorizationIn(connectionParams?.headers);
    if (authorization !== undefined) req.headers.authorization = authorization;
    const request = this.#service.open(req, new ServerResponse(req));
    request.takesEvents = true;
    request.connectionParams = connectionParams;
    return withPromptReturn(this.#run(raw, request), () => request.abort());
  }

  async *#run(raw: unknown, request: ClientRequest): AsyncGenerator<Payload> {
    const { limits, formatter } = this.#service;
    if (this.#active >= limits.subscriptions) {
      throw new OperationFailure(
        formatter.failure(overLimit(limits, 'subscriptions', 'The connection has too many operations')).body,
      );
    }
    this.#active++;
    try {
      const { body, isRequestError, stream } = await this.#service.answer(raw, request);
      if (isRequestError) throw new OperationFailure(body);
      if (!stream) return yield body;
      stream.bufferedBytes = this.#bufferedBytes;
      for (let payload; (payload = await stream.next());) yield payload;
      if (stream.failure) throw new OperationFailure(stream.failure);
    } finally {
      this.#active--;
    }
  }
}

function authorizationIn(params: unknown): string | undefined {
  const value = isRecord(params) ? (params.authorization ?? params.Authorization) : undefined;
  return typeof value === 'string' ? value : undefined;
}
