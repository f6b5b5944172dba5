// Whether a WebSocket may open.
import { STATUS_CODES, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Request, RequestHandler, Response } from 'express';
import { attempt, ignore } from '../../values/promises.js';
import type { AllowedHosts } from '../allowed-hosts.js';
import type { Cors } from '../cors.js';
import type { RequestPair } from '../stand-in.js';

export interface Refusal {
  readonly status: number;
  readonly reason: string;
}

export interface Guards {
  readonly cors: Cors | undefined;
  readonly hosts: AllowedHosts | undefined;
}

const OLD_PROTOCOL =
  'The client speaks subscriptions-transport-ws, which is not supported. Use graphql-ws (in Apollo Client, GraphQLWsLink).';

/** Also takes away the cookies of an origin that may not use them. */
export function checkHandshake(req: IncomingMessage, { cors, hosts }: Guards): Refusal | undefined {
  const { origin, host, 'sec-websocket-protocol': protocols = '' } = req.headers;
  const foreign = hosts?.refusalOf(host);
  if (foreign) return { status: 403, reason: foreign.message };
  // Browsers let any page open a WebSocket, with the visitor's cookies, so CORS must be applied here.
  const addressed = forwardedHostOf(req) ?? host;
  if (origin !== undefined && !isAt(origin, addressed) && !isAt(origin, host)) {
    if (!cors?.allows(origin)) {
      const [from, to] = [origin, addressed].map((text = '') => JSON.stringify(text.slice(0, 100)));
      const advice = `Allow that origin with "cors". Behind a proxy, pass on Host, or send X-Forwarded-Host and set Express's "trust proxy" (--trust-proxy).`;
      return { status: 403, reason: `A WebSocket from ${from} to the host ${to} was refused. ${advice}` };
    }
    if (!cors.credentials) delete req.headers.cookie;
  }
  const isOld = /(^|[ ,])graphql-ws($|[ ,])/.test(protocols) && !protocols.includes('graphql-transport-ws');
  return isOld ? { status: 400, reason: OLD_PROTOCOL } : undefined;
}

function isAt(origin: string, host: string | undefined): boolean {
  if (!host || !URL.canParse(origin)) return false;
  const url = new URL(origin);
  const defaultPort = url.protocol === 'https:' ? ':443' : ':80';
  return [url.host, url.host + defaultPort].includes(host.toLowerCase());
}

/** Express 4's own `req.host` leaves out the port. */
function forwardedHostOf({
  app,
  socket,
  headers,
}: IncomingMessage & Partial<Pick<Request, 'app'>>): string | undefined {
  const trusts = app?.get('trust proxy fn') as ((address: unknown, hop: number) => boolean) | undefined;
  const forwarded = headers['x-forwarded-host'];
  return forwarded && trusts?.(socket.remoteAddress, 0) ? String(forwarded).split(',')[0]!.trim() : undefined;
}

/** Settles only if every middleware calls `next`. One that answers instead has refused the handshake. */
export async function runMiddleware(
  all: readonly RequestHandler[],
  { req, res }: RequestPair,
  socket: Duplex,
): Promise<void> {
  if (all.length === 0) return;
  res.shouldKeepAlive = false;
  res.assignSocket(socket as Socket);
  res.once('finish', () => socket.end(() => socket.destroy()));
  for (const middleware of all) {
    await new Promise<void>((resolve, reject) => {
      const next = (error?: unknown): void =>
        error && error !== 'route' && error !== 'router' ? reject(error) : resolve();
      void attempt(() => middleware(req as Request, res as Response, next), reject);
    });
    if (res.headersSent) return new Promise(ignore);
  }
  res.detachSocket(socket as Socket);
}

export function refuse(socket: Duplex, { status, reason }: Refusal): void {
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nconnection: close\r\ncontent-type: text/plain; charset=utf-8`;
  socket
    .on('error', ignore)
    .end(`${head}\r\ncontent-length: ${Buffer.byteLength(reason)}\r\n\r\n${reason}`, () => socket.destroy());
}
