import { once } from 'node:events';
import type { Duplex } from 'node:stream';
import { GraphQLSchema, parse, type ExecutionResult } from 'graphql';
import { CloseCode, handleProtocols, makeServer, type Server } from 'graphql-ws';
import { WebSocketServer, type WebSocket } from 'ws';
import { LARGE_BUFFER } from '../../limits/buffer-guard.js';
import type { Service } from '../../request/service.js';
import { bigIntAsString } from '../../errors/response.js';
import { ignore } from '../../values/promises.js';
import { PING_MS } from '../framings.js';
import type { RequestPair } from '../stand-in.js';
import { Connection, OperationFailure } from './connection.js';

const GOING_AWAY = 1001;
const CLOSE_WAIT_MS = 1000;

/** Speaks graphql-ws on the sockets of one endpoint. */
export class Sockets {
  readonly #service: Service;
  readonly #handshakes: WebSocketServer;
  readonly #protocol: Server<Connection>;
  readonly #connections = new Map<WebSocket, Connection>();
  #isClosed = false;

  constructor(service: Service) {
    const { limits, formatter } = service;
    this.#service = service;
    const maxPayload = limits.bodyBytes === Infinity ? 0 : limits.bodyBytes;
    // One message a turn, since a single packet may hold a great many operations.
    this.#handshakes = new WebSocketServer({
      noServer: true,
      maxPayload,
      handleProtocols,
      allowSynchronousEvents: false,
    });
    // The service parses and runs every operation, so the library is shown each as the same subscription.
    const standIn = { schema: new GraphQLSchema({}), document: parse('subscription { results }') };
    this.#protocol = makeServer<Record<string, unknown>, Connection>({
      onSubscribe: ({ extra, connectionParams }, _id, payload) => ({
        ...standIn,
        contextValue: extra.results(payload, connectionParams),
      }),
      subscribe: ({ contextValue }) => contextValue as AsyncGenerator<ExecutionResult>,
      onNext: (_context, _id, _payload, _args, result) => result,
      onError: (_context, _id, _payload, [error]) => {
        const cause = error?.originalError;
        return (
          (cause instanceof OperationFailure ? cause.payload : formatter.unserialisable(cause ?? error).body)
            .errors ?? [{ message: 'The operation failed.' }]
        );
      },
      jsonMessageReplacer: bigIntAsString,
    });
  }

  accept(handshake: RequestPair, socket: Duplex, head: Buffer): void {
    this.#handshakes.handleUpgrade(handshake.req, socket, head, (ws) => {
      // graphql-ws gives up after a refused handshake, and tries again after this.
      if (this.#isClosed) goAway(ws.on('error', ignore));
      else this.#serve(ws, handshake);
    });
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    for (const connection of this.#connections.values()) connection.leave();
    await Promise.all([...this.#connections.keys()].map((ws) => once(ws, 'close').catch(ignore)));
  }

  #serve(ws: WebSocket, handshake: RequestPair): void {
    const { limits, formatter, buffers } = this.#service;
    const send = (data: string): void => {
      if (ws.readyState !== ws.OPEN) return;
      ws.send(data, () => {
        if (ws.bufferedAmount <= LARGE_BUFFER) buffers.release(ws);
        if (ws.isPaused && ws.bufferedAmount <= limits.streamBytes) ws.resume();
      });
      if (ws.bufferedAmount > LARGE_BUFFER && !buffers.hold(ws, ws.bufferedAmount, () => ws.terminate()))
        ws.terminate();
      // A client that does not read its answers is not listened to either.
      if (ws.bufferedAmount > limits.streamBytes) ws.pause();
    };
    const onMessage = (handle: (data: string) => Promise<void>): void => {
      ws.on('message', (data: Buffer) => {
        // Its answer could not be sent, and the client would send it again elsewhere.
        if (ws.readyState !== ws.OPEN && this.#isClosed) return;
        handle(data.toString()).catch((error: unknown) => {
          const isClientsFault =
            error instanceof RangeError ||
            (error instanceof Error && error.message.startsWith('Unexpected message'));
          if (!isClientsFault) formatter.log(error);
          ws.close(isClientsFault ? CloseCode.BadRequest : CloseCode.InternalServerError);
        });
      });
    };
    const close = (code?: number, reason = ''): void =>
      ws.close(code, Buffer.byteLength(reason) > 120 ? '' : reason);
    const connection = new Connection(this.#service, handshake, {
      bufferedBytes: () => ws.bufferedAmount,
      goAway: () => goAway(ws),
    });
    this.#connections.set(ws, connection);
    const closed = this.#protocol.opened({ protocol: ws.protocol, send, close, onMessage }, connection);

    let isAlive = true;
    const pings = setInterval(() => {
      if (isAlive) ws.ping();
      else ws.terminate();
      isAlive = false;
    }, PING_MS).unref();
    ws.on('pong', () => (isAlive = true));
    // The library closes the socket after a bad frame, which is the client's fault.
    ws.on('error', ignore).once('close', (code, reason) => {
      clearInterval(pings);
      buffers.release(ws);
      this.#connections.delete(ws);
      closed(code, String(reason)).catch((error: unknown) => formatter.log(error));
    });
  }
}

function goAway(ws: WebSocket): void {
  const timer = setTimeout(() => ws.terminate(), CLOSE_WAIT_MS).unref();
  ws.once('close', () => clearTimeout(timer)).close(GOING_AWAY, 'The server is shutting down.');
}
