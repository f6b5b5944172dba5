import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { TLSSocket } from 'node:tls';
import { schemaError } from '../../diagnostics/schema-error.js';
import type { Service } from '../../request/service.js';
import { ignore } from '../../values/promises.js';
import type { Cors } from '../cors.js';
import type { Sockets } from './sockets.js';
import type { AllowedHosts } from '../allowed-hosts.js';

const PATH = Symbol.for('graphfold.webSocketPath');

type UpgradeListener = (req: IncomingMessage, socket: Duplex, head: Buffer) => void;

/** Takes the WebSocket handshakes that are meant for one endpoint. */
export class Upgrades {
  readonly #service: Service;
  readonly #cors: Cors | undefined;
  readonly #hosts: AllowedHosts | undefined;
  #sockets: Promise<Sockets> | undefined;
  #isClosed = false;

  constructor(service: Service, cors: Cors | undefined, hosts: AllowedHosts | undefined) {
    this.#hosts = hosts;
    this.#service = service;
    this.#cors = cors;
  }

  attach(server: Server, path: string): void {
    if (typeof server?.listeners !== 'function' || typeof server === 'function') {
      throw schemaError(
        'attach() needs the HTTP server.',
        'Give it what listen() or app.listen() returns, not the app.',
      );
    }
    if (typeof path !== 'string' || !path.startsWith('/'))
      throw schemaError('The path for attach() must start with "/".');
    const own = trimmed(path);
    if (pathsOn(server).includes(own)) throw schemaError(`An endpoint is already attached at ${path}.`);

    const listener: UpgradeListener = (req, socket, head) => {
      const isWebSocket = asksForWebSocket(req);
      const asked = trimmed(req.url ?? '');
      if (isWebSocket && asked === own) return this.#accept(req, socket, head);
      // Node leaves every upgrade to these listeners. If none is someone else's, the last one tidies up.
      const paths = pathsOn(server);
      if (paths.includes(undefined) || paths.at(-1) !== own) return;
      if (!isWebSocket) serveWithoutUpgrade(server, req, socket, head);
      else if (!paths.includes(asked)) refuseHandshake(socket, '404 Not Found');
    };
    server.on('upgrade', Object.assign(listener, { [PATH]: own }));
    declineOtherUpgrades(server, () => !pathsOn(server).includes(undefined));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await (await this.#sockets)?.close();
  }

  #accept(req: IncomingMessage, socket: Duplex, head: Buffer): void {
    if (this.#isClosed) return refuseHandshake(socket, '503 Service Unavailable');
    if (this.#hosts?.refusalOf(req.headers.host)) return refuseHandshake(socket, '403 Forbidden');
    // Browsers let any page open a WebSocket, with the visitor's cookies, so CORS must be applied here.
    const { origin, host } = req.headers;
    if (origin !== undefined && !(URL.canParse(origin) && new URL(origin).host === host?.toLowerCase())) {
      if (!this.#cors?.allows(origin)) return refuseHandshake(socket, '403 Forbidden');
      if (!this.#cors.credentials) delete req.headers.cookie;
    }
    socket.on('error', ignore);
    this.#sockets ??= import('./sockets.js').then(({ Sockets }) => new Sockets(this.#service));
    this.#sockets
      .then((sockets) => sockets.accept(req, socket, head))
      .catch((error: unknown) => {
        this.#service.formatter.log(error);
        socket.destroy();
      });
  }
}

function trimmed(url: string): string {
  return url.replace(/\/?(\?.*)?$/, '');
}

function pathsOn(server: Server): unknown[] {
  return server.listeners('upgrade').map((listener) => Reflect.get(listener, PATH) as unknown);
}

function refuseHandshake(socket: Duplex, status: string): void {
  socket
    .on('error', ignore)
    .end(`HTTP/1.1 ${status}\r\nconnection: close\r\ncontent-length: 0\r\n\r\n`, () => socket.destroy());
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
