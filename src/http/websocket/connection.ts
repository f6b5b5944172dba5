import { setImmediate } from 'node:timers';
import type { ClientRequest } from '../../execution/client-request.js';
import { overLimit } from '../../limits/limits.js';
import { Use } from '../../limits/load/memory.js';
import { Phase, type Client } from '../../limits/load/owner.js';
import { callAt } from '../../limits/timeout.js';
import type { Service } from '../../request/service.js';
import type { GraphQLResponse, Payload } from '../../errors/response.js';
import { isRecord } from '../../values/guards.js';
import { ignore, withPromptReturn } from '../../values/promises.js';
import { derivePair, type RequestPair } from '../stand-in.js';
import { EXPIRED, OVERLOADED, SHUTTING_DOWN, type Farewell, type Wire } from './wire.js';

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
export class Connection implements Client {
  readonly #service: Service;
  readonly #handshake: RequestPair;
  readonly #wire: Wire;
  readonly #openedAt = Date.now();
  #active = 0;
  #unanswered = 0;
  #farewell: Farewell | undefined;
  #expiresAt = Infinity;
  #cancelExpiry = ignore;

  constructor(service: Service, handshake: RequestPair, wire: Wire) {
    this.#service = service;
    this.#handshake = handshake;
    this.#wire = wire;
    wire.owner.client = this;
    wire.onOverload = () => this.#leave(OVERLOADED);
    wire.owner.after(Phase.Delivery, () => this.#cancelExpiry());
  }

  /** Charges the socket for its first message, which it keeps for good. False if there is no room, and it closes. */
  keepParams(): boolean {
    const { owner, messageBytes } = this.#wire;
    owner.addBytes(Use.Input, messageBytes);
    if (this.#service.load.memory.hasRoomToKeep(messageBytes)) return true;
    owner.addBytes(Use.Input, -messageBytes);
    this.#wire.close(OVERLOADED);
    return false;
  }

  /** Nothing runs before the first read, and `return` takes effect even while one is pending. */
  results(raw: unknown, connectionParams: ConnectionParams): AsyncIterableIterator<Payload> {
    const { messageBytes } = this.#wire;
    let request: ClientRequest | undefined;
    const open = (): ClientRequest => (request = this.#open(connectionParams, messageBytes));
    return withPromptReturn(this.#run(raw, open), () => request?.owner.abort());
  }

  drain(): void {
    this.#leave(SHUTTING_DOWN);
  }

  cut(): void {
    this.#wire.cut();
  }

  #open(connectionParams: ConnectionParams, messageBytes: number): ClientRequest {
    const { req, res } = derivePair(this.#handshake);
    // Browsers cannot set headers on a WebSocket, so tokens come with the connection's first message.
    const authorization = authorizationIn(connectionParams) ?? authorizationIn(connectionParams?.headers);
    if (authorization !== undefined) req.headers.authorization = authorization;
    const request = this.#service.open(req, res);
    request.takesEvents = true;
    request.connectionParams = connectionParams;
    request.owner.addBytes(Use.Input, messageBytes);
    return request;
  }

  /** Closes once its queries and mutations are answered, since the client sends again whatever was not. */
  #leave(farewell: Farewell): void {
    const first = (this.#farewell ??= farewell);
    setImmediate(() => this.#unanswered === 0 && this.#wire.close(first));
  }

  async *#run(raw: unknown, open: () => ClientRequest): AsyncGenerator<Payload> {
    const { limits, formatter } = this.#service;
    if (this.#farewell) return await untilClosed();
    if (this.#active >= limits.subscriptions) {
      throw new OperationFailure(
        formatter.failure(overLimit(limits, 'subscriptions', 'The connection has too many operations')).body,
      );
    }
    this.#active++;
    try {
      const request = open();
      const { body, isRequestError, stream } = await this.#answer(raw, request);
      if (isRequestError) throw new OperationFailure(body);
      if (!stream) return yield body;
      stream.reader = this.#wire;
      for (let payload; (payload = await stream.next());) yield payload;
      if (stream.isInterrupted || (stream.failure && this.#needsNewCredentials(request))) await untilClosed();
      if (stream.failure) throw new OperationFailure(stream.failure);
    } finally {
      this.#active--;
    }
  }

  async #answer(raw: unknown, request: ClientRequest): Promise<GraphQLResponse> {
    this.#unanswered++;
    const response = await this.#service.answer(raw, request);
    this.#unanswered--;
    this.#watchExpiry(request.expiresAt);
    if (!this.#farewell) return response;
    this.#leave(this.#farewell);
    const mayBeSentAgain = response.status === 503 || this.#needsNewCredentials(request);
    return response.isRequestError && mayBeSentAgain ? untilClosed() : response;
  }

  /** A client that connected with expired credentials is told so, or it would connect with them again for ever. */
  #needsNewCredentials({ expiresAt }: ClientRequest): boolean {
    return this.#openedAt < expiresAt && expiresAt <= Date.now();
  }

  /** graphql-ws asks for new credentials only when it connects. */
  #watchExpiry(time: number): void {
    if (time >= this.#expiresAt || this.#wire.owner.hasEnded(Phase.Delivery)) return;
    this.#expiresAt = time;
    this.#cancelExpiry();
    this.#cancelExpiry = callAt(time, () => this.#leave(EXPIRED));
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
