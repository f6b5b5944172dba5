import { setImmediate } from 'node:timers';
import type { ClientRequest } from '../../execution/client-request.js';
import { overLimit } from '../../limits/limits.js';
import type { Service } from '../../request/service.js';
import type { GraphQLResponse, Payload } from '../../errors/response.js';
import { isRecord } from '../../values/guards.js';
import { ignore, withPromptReturn } from '../../values/promises.js';
import { derivePair, type RequestPair } from '../stand-in.js';

type ConnectionParams = Readonly<Record<string, unknown>> | undefined;

/** Carries errors that are ready for the client through graphql-ws, which sends them as an `error` message. */
export class OperationFailure extends Error {
  readonly payload: Payload;

  constructor(payload: Payload) {
    super('The operation failed.');
    this.payload = payload;
  }
}

export interface Socket {
  readonly bufferedBytes: () => number;
  /** Closes it in the way that makes a client connect and subscribe again. */
  readonly goAway: () => void;
}

/** The operations of one WebSocket. Each is a request of its own, with its own context. */
export class Connection {
  readonly #service: Service;
  readonly #handshake: RequestPair;
  readonly #socket: Socket;
  #active = 0;
  #unanswered = 0;
  #isLeaving = false;

  constructor(service: Service, handshake: RequestPair, socket: Socket) {
    this.#service = service;
    this.#handshake = handshake;
    this.#socket = socket;
  }

  /** Nothing runs before the first read, and `return` takes effect even while one is pending. */
  results(raw: unknown, connectionParams: ConnectionParams): AsyncIterableIterator<Payload> {
    const { req, res } = derivePair(this.#handshake);
    // Browsers cannot set headers on a WebSocket, so tokens come with the connection's first message.
    const authorization = authorizationIn(connectionParams) ?? authorizationIn(connectionParams?.headers);
    if (authorization !== undefined) req.headers.authorization = authorization;
    const request = this.#service.open(req, res);
    request.takesEvents = true;
    request.connectionParams = connectionParams;
    return withPromptReturn(this.#run(raw, request), () => request.abort());
  }

  /** Once its queries and mutations are answered, since the client sends again whatever was not. */
  leave(): void {
    this.#isLeaving = true;
    setImmediate(() => this.#unanswered === 0 && this.#socket.goAway());
  }

  async *#run(raw: unknown, request: ClientRequest): AsyncGenerator<Payload> {
    const { limits, formatter } = this.#service;
    if (this.#isLeaving) return await untilClosed();
    if (this.#active >= limits.subscriptions) {
      throw new OperationFailure(
        formatter.failure(overLimit(limits, 'subscriptions', 'The connection has too many operations')).body,
      );
    }
    this.#active++;
    try {
      const { body, isRequestError, stream } = await this.#answer(raw, request);
      if (isRequestError) throw new OperationFailure(body);
      if (!stream) return yield body;
      stream.bufferedBytes = this.#socket.bufferedBytes;
      for (let payload; (payload = await stream.next());) yield payload;
      if (stream.isInterrupted) await untilClosed();
      if (stream.failure) throw new OperationFailure(stream.failure);
    } finally {
      this.#active--;
    }
  }

  async #answer(raw: unknown, request: ClientRequest): Promise<GraphQLResponse> {
    this.#unanswered++;
    const response = await this.#service.answer(raw, request);
    this.#unanswered--;
    if (!this.#isLeaving) return response;
    this.leave();
    return response.status === 503 && response.isRequestError ? untilClosed() : response;
  }
}

/** An error or a completion would make the client give the operation up. */
function untilClosed(): Promise<never> {
  return new Promise(ignore);
}

function authorizationIn(params: unknown): string | undefined {
  const value = isRecord(params) ? (params.authorization ?? params.Authorization) : undefined;
  return typeof value === 'string' ? value : undefined;
}
