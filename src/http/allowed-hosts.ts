import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import { requestError, type RequestError } from '../errors/request-error.js';

/** How `graphfold dev` tells the user's own app, with commas between the names. */
export const HOSTS_VARIABLE = 'GRAPHFOLD_DEV_HOSTS';

/**
 * Any site can point a name of its own at 127.0.0.1, and its pages are then of the same origin as a local
 * server. Only the Host header gives that away. An address or `localhost` cannot be pointed anywhere.
 */
export class AllowedHosts {
  readonly #names: readonly string[];

  /** `.example.com` stands for that name and all below it, and `*` for any. */
  constructor(names: readonly string[]) {
    this.#names = ['.localhost', ...names.map((name) => domainToASCII(name).replace(/\.$/, '') || name)];
  }

  static fromEnvironment(): AllowedHosts | undefined {
    const names = process.env[HOSTS_VARIABLE];
    return names === undefined ? undefined : new AllowedHosts(names.split(',').filter(Boolean));
  }

  /** Undefined if it is allowed. A browser always sends the header. */
  refusalOf(header: string | undefined): RequestError | undefined {
    if (header === undefined) return undefined;
    const host = header.toLowerCase().replace(/\.?(:\d*)?$/, '');
    const matches = (name: string): boolean =>
      name === '*' || name === host || (name.startsWith('.') && `.${host}`.endsWith(name));
    if (isIP(host.replace(/^\[(.*)\]$/, '$1')) || this.#names.some(matches)) return undefined;
    const message = `The host ${JSON.stringify(host)} is not allowed. Name it with --allow-host.`;
    return requestError('FORBIDDEN', message, { status: 403 });
  }
}
