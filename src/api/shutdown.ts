import type { Server } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Lifecycle } from '../hooks/lifecycle.js';
import { endKeepAlive } from '../http/close-gently.js';
import { checkShapes, shape } from '../options/shapes.js';
import type { Service } from '../request/service.js';

export interface ShutDownOptions {
  /** How long requests may run on before they are cut. Default 10,000. */
  readonly drainMs?: number;
}

export const DRAIN_MS = 10_000;
/** How long the plugins have to close once the time is up. */
const LAST_CHANCE_MS = 1000;
const DURATION = shape(
  'a number of milliseconds',
  (value) => typeof value === 'number' && value >= 0 && value < 2 ** 31,
);

/** The one order in which an endpoint ends: its streams, then its requests and their replies, then its plugins. */
export class Shutdown {
  readonly #service: Service;
  readonly #plugins: Lifecycle;
  #pluginsClosed: Promise<void> | undefined;

  constructor(service: Service, plugins: Lifecycle) {
    this.#service = service;
    this.#plugins = plugins;
  }

  async close(): Promise<void> {
    await this.#service.close();
    await this.#closePlugins();
  }

  /** False if the time ran out, and what was still running was cut. */
  async shutDown(server: Server, options: ShutDownOptions = {}): Promise<boolean> {
    if (typeof server?.closeIdleConnections !== 'function')
      throw new TypeError('shutDown() needs the HTTP server: what listen() or app.listen() returns.');
    checkShapes(options, { drainMs: DURATION }, 'shutDown.');
    endKeepAlive(server);
    const serverClosed = new Promise((resolve) => server.close(resolve));
    this.#service.drain();
    // The server knows of requests that are still in earlier middleware, and the endpoint of those whose clients have left.
    const drained = serverClosed
      .then(() => this.#service.close())
      .then(() => Promise.all(this.#service.stragglers))
      .then(() => this.#closePlugins());
    if (await settlesWithin(options.drainMs ?? DRAIN_MS, drained)) return true;
    this.#service.cut();
    server.closeAllConnections();
    await settlesWithin(LAST_CHANCE_MS, this.#closePlugins());
    return false;
  }

  #closePlugins(): Promise<void> {
    // A stream's source is released a few ticks after its stream has ended, and may still need a plugin for that.
    return (this.#pluginsClosed ??= nextTurn().then(() => this.#plugins.close()));
  }
}

function settlesWithin(ms: number, promise: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, ms, false);
    promise.finally(() => clearTimeout(timer)).then(() => resolve(true), reject);
  });
}
