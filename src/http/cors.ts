import type { IncomingMessage, ServerResponse } from 'node:http';
import { toList, type OneOrMany } from '../values/collections.js';
import { isRecord } from '../values/guards.js';
import { addVary } from './headers.js';

type Origins = boolean | OneOrMany<string>;

/** `true` or `'*'` is any origin. Cookies need `credentials` and a list of origins. */
export type CorsOption = Origins | { readonly origin: Origins; readonly credentials?: boolean };

export class Cors {
  readonly allowsAny: boolean;
  readonly credentials: boolean;
  readonly #origins: ReadonlySet<string>;

  constructor(option: CorsOption) {
    const { origin, credentials = false } = (isRecord(option) ? option : { origin: option }) as Extract<
      CorsOption,
      { origin: unknown }
    >;
    const origins = typeof origin === 'boolean' ? (origin ? ['*'] : []) : toList(origin);
    this.#origins = new Set(origins.map((text) => text.toLowerCase().replace(/\/$/, '')));
    this.allowsAny = this.#origins.has('*');
    this.credentials = credentials;
  }

  allows(origin: string): boolean {
    return this.allowsAny || this.#origins.has(origin);
  }

  /** Adds the headers, and answers a preflight. True if that ended the response. */
  handle({ headers, method }: IncomingMessage, res: ServerResponse): boolean {
    const { origin } = headers;
    const isAllowed = origin !== undefined && this.allows(origin);
    addVary(res, 'Origin');
    if (isAllowed) res.setHeader('access-control-allow-origin', this.allowsAny ? '*' : origin);
    if (isAllowed && this.credentials) res.setHeader('access-control-allow-credentials', 'true');
    if (method !== 'OPTIONS') {
      // A page can otherwise not read when to try again after a 429 or 503.
      if (isAllowed) res.appendHeader('access-control-expose-headers', 'Retry-After');
      return false;
    }

    if (isAllowed) {
      addVary(res, 'Access-Control-Request-Headers');
      res.setHeader('access-control-allow-methods', 'GET, POST');
      res.setHeader(
        'access-control-allow-headers',
        headers['access-control-request-headers'] ?? 'content-type',
      );
      res.setHeader('access-control-max-age', '600');
    }
    res.writeHead(204).end();
    return true;
  }
}
