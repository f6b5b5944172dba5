import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { TLSSocket } from 'node:tls';
import type { RequestHandler } from 'express';
import { schemaError } from '../../diagnostics/schema-error.js';
import { checkShapes, FUNCTION, oneOrMany } from '../../options/shapes.js';
import type { Service } from '../../request/service.js';
import { toList, type OneOrMany } from '../../values/collections.js';
import { isObject } from '../../values/guards.js';
import { ignore } from '../../values/promises.js';
import { rememberAddress } from '../exchange.js';
import type { Notices } from '../notices.js';
import type { StallWatch } from '../stall-watch.js';
import { StandIns } from '../stand-in.js';
import { pathOf } from '../target.js';
import { checkHandshake, refuse, runMiddleware, type Guards } from './handshake.js';
import type { Sockets } from './sockets.js';

export interface AttachOptions {
  /** Express middleware for each handshake, such as a session's. One that answers or fails refuses the WebSocket. */
  readonly middleware?: OneOrMany<RequestHandler>;
}

const PATH = Symbol.for('graphfold.webSocketPath');

type UpgradeListener = (req: IncomingMessage, socket: Duplex, head: Buffer) => void;

/** Takes the WebSocket handshakes that are meant for one endpoint. */
export class Upgrades {
  readonly #service: Service;
  readonly #stalls: StallWatch;
  readonly #guards: Guards;
  readonly #notices: Notices;
  readonly #standIns = new StandIns();
  #sockets: Promise<Sockets> | undefined;

  constructor(service: Service, stalls: StallWatch, guards: Guards, notices: Notices) {
    this.#service = service;
    this.#stalls = stalls;
    this.#guards = guards;
    this.#notices = notices;
  }

  attach(server: Server, path: string, options: AttachOptions): void {
    if (typeof server?.listeners !== 'function' || typeof server === 'function') {
      throw schemaError(
        'attach() needs the HTTP server.',
        'Give it what listen() or app.listen() returns, not the app.',
      );
    }
    if (typeof path !== 'string' || !path.startsWith('/'))
      throw schemaError('The path for attach() must start with "/".');
    checkShapes(options, { middleware: oneOrMany(FUNCTION) }, 'attach.');
    const middleware = toList(options.middleware ?? []);
    const own = pathOf(path);
    if (pathsOn(server).includes(own)) throw schemaError(`An endpoint is already attached at ${path}.`);

    const listener: UpgradeListener = (req, socket, head) => {
      const isWebSocket = asksForWebSocket(req);
      const asked = pathOf(req.url);
      if (isWebSocket && asked === own)
        return void this.#accept(server, middleware, req, socket, head).catch((error: unknown) =>
          this.#fail(socket, error),
        );
      // Node leaves every upgrade to these listeners. If none is someone else's, the last one tidies up.
      const paths = pathsOn(server);
      if (paths.includes(undefined) || paths.at(-1) !== own) return;
      if (!isWebSocket) serveWithoutUpgrade(server, req, socket, head);
      else if (!paths.includes(asked))
        refuse(socket, {
          status: 404,
          reason: this.#notices.log(
            `A WebSocket was asked for at a path that has none. They are attached at ${paths.map((at) => at || '/').join(', ')}.`,
          ),
        });
    };
    server.on('upgrade', Object.assign(listener, { [PATH]: own }));
    declineOtherUpgrades(server, () => !pathsOn(server).includes(undefined));
  }

  async #accept(
    server: Server,
    middleware: readonly RequestHandler[],
    req: IncomingMessage,
    socket: Duplex,
    head: Buffer,
  ): Promise<void> {
    socket.on('error', ignore);
    rememberAddress(req.socket);
    const handshake = await this.#standIns.around(req, server);
    const refusal = checkHandshake(req, this.#guards);
    if (refusal) return refuse(socket, { ...refusal, reason: this.#notices.log(refusal.reason) });
    await runMiddleware(middleware, handshake, socket);
    const sockets = await (this.#sockets ??= import('./sockets.js').then(
      ({ Sockets }) => new Sockets(this.#service, this.#stalls),
    ));
    sockets.accept(handshake, socket, head);
  }

  /** As in Express, an error with the status of a client's fault is a middleware's way to refuse. */
  #fail(socket: Duplex, error: unknown): void {
    const status = Number(isObject(error) && (error.status ?? error.statusCode));
    const isRefusal = Number.isInteger(status) && status >= 400 && status < 500;
    if (!isRefusal) this.#service.formatter.log(error);
    refuse(socket, { status: isRefusal ? status : 500, reason: '' });
  }
}

function pathsOn(server: Server): (string | undefined)[] {
  return server.listeners('upgrade').map((listener) => Reflect.get(listener, PATH) as string | undefined);
}

function asksForWebSocket(req: IncomingMessage): boolean {
  return req.headers.upgrade?.toLowerCase() === 'websocket';
}

/** Node 26 reads the body of an upgrade itself, so that it cannot be put back. From 24.9 on, it asks first. */
export function declineOtherUpgrades(server: Server, isOursAlone: () => boolean): void {
  const asking = server as Server & { shouldUpgradeCallback?: (req: IncomingMessage) => boolean };
  const earlier = asking.shouldUpgradeCallback;
  if (earlier)
    asking.shouldUpgradeCallback = (req) =>
      earlier.call(server, req) && (asksForWebSocket(req) || !isOursAlone());
}

/** Some clients, such as Java's, offer an upgrade to HTTP/2 with an ordinary request, which must still be served. */
function serveWithoutUpgrade(server: Server, req: IncomingMessage, socket: Duplex, head: Buffer): void {
  socket.unshift(Buffer.concat([requestHead(req, (name) => name.toLowerCase() !== 'upgrade'), head]));
  server.emit(socket instanceof TLSSocket ? 'secureConnection' : 'connection', socket);
}

/** The request line and headers as they were sent. */
export function requestHead(
  { method, url, httpVersion, rawHeaders }: IncomingMessage,
  keeps: (name: string) => boolean,
): Buffer {
  const lines = rawHeaders.flatMap((name, index) =>
    index % 2 === 0 && keeps(name) ? `${name}: ${rawHeaders[index + 1]}\r\n` : [],
  );
  return Buffer.from(`${method} ${url} HTTP/${httpVersion}\r\n${lines.join('')}\r\n`, 'latin1');
}
