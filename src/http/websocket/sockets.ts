import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { GraphQLSchema, parse, type ExecutionResult } from 'graphql';
import { CloseCode, handleProtocols, makeServer, type Server } from 'graphql-ws';
import { WebSocketServer, type WebSocket } from 'ws';
import type { Service } from '../../request/service.js';
import { bigIntAsString } from '../../errors/response.js';
import type { StallWatch } from '../stall-watch.js';
import type { RequestPair } from '../stand-in.js';
import { Connection, OperationFailure } from './connection.js';
import { SHUTTING_DOWN, Wire } from './wire.js';

/** Speaks graphql-ws on the sockets of one endpoint. */
export class Sockets {
  readonly #service: Service;
  readonly #handshakes: WebSocketServer;
  readonly #protocol: Server<Connection>;
  readonly #stalls: StallWatch;

  constructor(service: Service, stalls: StallWatch) {
    const { limits, formatter } = service;
    this.#service = service;
    this.#stalls = stalls;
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
      onConnect(context) {
        if (context.extra.keepParams()) return true;
        Object.assign(context, { connectionParams: undefined });
        return false;
      },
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
      const wire = new Wire(ws, socket as Socket, this.#service, this.#stalls);
      // graphql-ws gives up after a refused handshake, and tries again after this.
      if (this.#service.isClosing) wire.close(SHUTTING_DOWN);
      else this.#serve(ws, wire, handshake);
    });
  }

  #serve(ws: WebSocket, wire: Wire, handshake: RequestPair): void {
    const { formatter } = this.#service;
    const fail = (error: unknown): void => {
      const isClientsFault =
        error instanceof RangeError ||
        (error instanceof Error && error.message.startsWith('Unexpected message'));
      if (!isClientsFault) formatter.log(error);
      ws.close(isClientsFault ? CloseCode.BadRequest : CloseCode.InternalServerError);
    };
    const closed = this.#protocol.opened(
      {
        protocol: ws.protocol,
        send: (text) => wire.send(text),
        close: (code, reason = '') => ws.close(code, Buffer.byteLength(reason) > 120 ? '' : reason),
        onMessage: (handle) => wire.onMessage((text) => void handle(text).catch(fail)),
      },
      new Connection(this.#service, handshake, wire),
    );
    ws.once('close', (code, reason) => {
      closed(code, String(reason)).catch((error: unknown) => formatter.log(error));
    });
  }
}
