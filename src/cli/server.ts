import type { RequestListener, Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Express, RequestHandler } from 'express';
import type { Endpoint } from '../api/endpoint.js';
import { KEEP_ALIVE_MS, listen } from '../http/listen.js';
import { importPeer } from '../modules/peer.js';
import { codeOf, messageOf } from '../values/describe.js';
import { EXIT, Problem } from './exit.js';
import type { ListenFlags } from './flags.js';

export const ENDPOINT_PATH = '/graphql';

export interface ServerSettings extends ListenFlags {
  readonly keepAliveMs?: number;
  /** As for Express's `trust proxy`. */
  readonly trustProxy?: boolean | number | string;
  readonly before?: RequestHandler | undefined;
}

export async function serveEndpoint(endpoint: Endpoint, settings: ServerSettings): Promise<Server> {
  const server = await listenOrExplain(await createApp(endpoint, settings), settings);
  endpoint.attach(server, ENDPOINT_PATH);
  return server;
}

async function createApp(
  endpoint: Endpoint,
  { trustProxy = false, before }: ServerSettings,
): Promise<Express> {
  const { default: express } = await importPeer('This command', 'express', () => import('express'));
  const app = express();
  app.disable('x-powered-by');
  try {
    app.set('trust proxy', trustProxy);
  } catch (error) {
    throw new Problem(
      `--trust-proxy takes a number of proxies, or their addresses: ${messageOf(error)}.`,
      EXIT.usage,
    );
  }
  if (before) app.use(before);
  app.use(ENDPOINT_PATH, endpoint);
  app.get('/healthz', (_req, res) => void res.set('cache-control', 'no-store').json({ status: 'ok' }));
  app.use((_req, res) => {
    const error = {
      message: `Not found. The endpoint is ${ENDPOINT_PATH}.`,
      extensions: { code: 'NOT_FOUND' },
    };
    res.status(404).json({ errors: [error] });
  });
  return app;
}

export async function listenOrExplain(
  app: RequestListener,
  { port, host, keepAliveMs = KEEP_ALIVE_MS }: ServerSettings,
): Promise<Server> {
  try {
    return await listen(app, { port, host, keepAliveMs });
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE') {
      throw new Problem(
        `Port ${port} on ${host} is already in use. Stop what uses it, or pick another with --port.`,
      );
    }
    throw new Problem(`Cannot listen on ${host}:${port}: ${messageOf(error)}`);
  }
}

export function urlOf(server: Server, host: string): string {
  const { port } = server.address() as AddressInfo;
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}${ENDPOINT_PATH}`;
}
