import {
  createServer,
  IncomingMessage,
  ServerResponse,
  type RequestListener,
  type Server,
  type ServerOptions,
} from 'node:http';
import { closeGently } from './close-gently.js';

export interface ListenOptions {
  /** Default 4000. With 0 the system picks a free one. */
  readonly port?: number;
  /** Default: every interface, as with `app.listen`. */
  readonly host?: string;
  /** How long an idle connection stays open. Default 75,000: a balancer must be the first to close one, or it gives 502s. */
  readonly keepAliveMs?: number;
}

export const KEEP_ALIVE_MS = 75_000;

/** Starts a server for an Express app, or for any request handler. */
export function listen(
  app: RequestListener,
  { port = 4000, host, keepAliveMs = KEEP_ALIVE_MS }: ListenOptions = {},
): Promise<Server> {
  return new Promise((resolve, reject) => {
    const server = createServer({ ...classesFor(app), keepAliveTimeout: keepAliveMs }, app);
    closeGently(server);
    server.once('error', reject);
    server.listen({ port, host }, () => {
      server.off('error', reject);
      resolve(server);
    });
  });
}

/**
 * Express changes the prototype of every `req` and `res`, which undoes V8's optimisations all through Node's
 * HTTP code. Made with those prototypes in the first place, they are left alone.
 */
function classesFor(app: RequestListener & { request?: unknown; response?: unknown }): ServerOptions {
  // Bun and Deno do not fill in an instance of a class that they are given.
  if (process.versions.bun ?? process.versions.deno) return {};
  const { request, response } = app;
  if (!(request instanceof IncomingMessage) || !(response instanceof ServerResponse)) return {};
  return {
    IncomingMessage: constructorOf(IncomingMessage, request),
    ServerResponse: constructorOf(ServerResponse, response),
  };
}

/** Not a subclass, whose prototype could only inherit from the app's and not be it. */
function constructorOf<Base extends new (...args: never[]) => object>(base: Base, prototype: object): Base {
  const initialise = base as unknown as (this: object, first: unknown, second: unknown) => void;
  function Message(this: object, first: unknown, second: unknown): void {
    initialise.call(this, first, second);
  }
  Message.prototype = prototype;
  // V8 sizes instances by the chain of constructors. Too small, they would turn into slow dictionaries.
  return Object.setPrototypeOf(Message, base) as Base;
}
