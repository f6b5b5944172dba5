import { createHash } from 'node:crypto';
import { ServerResponse } from 'node:http';
import type { Freshness, GraphQLResponse } from '../errors/response.js';
import { addVary } from './headers.js';

/** The strictest of a response, or of a batch. Undefined if any part may not be kept. */
export function freshnessOf(responses: readonly GraphQLResponse[]): Freshness | undefined {
  // Another plugin may have failed on it since.
  const parts = responses.map((response) =>
    response.freshness && (response.json || !response.body.errors) ? response.freshness : undefined,
  );
  if (parts.length === 1) return parts[0];
  if (!parts.every((part) => part !== undefined)) return undefined;
  const maxAge = Math.min(...parts.map((part) => part.maxAge - part.age));
  const vary = [...new Set(parts.flatMap((part) => part.vary ?? []))];
  return { maxAge, age: 0, isPrivate: parts.some(({ isPrivate }) => isPrivate), vary };
}

export class CacheHeaders {
  /** Stored bytes come again and again. */
  readonly #tags = new WeakMap<Uint8Array, string>();

  /** Adds to `headers`. True if the client has this body already. The app's own Cache-Control stays. */
  add(
    headers: Record<string, string | number>,
    res: ServerResponse,
    freshness: Freshness,
    body: string | Uint8Array,
  ): boolean {
    if (!res.hasHeader('cache-control')) {
      // A shared cache would hand out the cookie too.
      const isPrivate = freshness.isPrivate || res.hasHeader('set-cookie');
      headers['cache-control'] = `max-age=${freshness.maxAge}, ${isPrivate ? 'private' : 'public'}`;
      if (freshness.age > 0) headers.age = freshness.age;
      // A browser may serve several users in turn.
      if (isPrivate) addVary(res, 'Authorization, Cookie');
      else if (res.writeHead !== ServerResponse.prototype.writeHead) heedLateCookie(res, freshness);
    }
    if (freshness.vary?.length) addVary(res, freshness.vary.join(', '));
    const tag = (headers.etag = this.#tagOf(body));
    const { method, headers: asked } = res.req;
    const known = method === 'POST' ? undefined : asked['if-none-match'];
    return known !== undefined && (known === '*' || known.includes(tag.slice(2)));
  }

  /** Weak, since compression in front keeps it. */
  #tagOf(body: string | Uint8Array): string {
    let tag = typeof body === 'string' ? undefined : this.#tags.get(body);
    if (tag === undefined) {
      tag = `W/"${createHash('sha256').update(body).digest('base64url').slice(0, 22)}"`;
      if (typeof body !== 'string') this.#tags.set(body, tag);
    }
    return tag;
  }
}

/** Middleware that wraps `writeHead`, such as express-session, sets its cookie only as the headers are written. */
function heedLateCookie(res: ServerResponse, { maxAge }: Freshness): void {
  for (const method of ['setHeader', 'appendHeader'] as const) {
    const set = res[method].bind(res);
    res[method] = (name, value) => {
      if (
        name.toLowerCase() === 'set-cookie' &&
        res.getHeader('cache-control') === `max-age=${maxAge}, public`
      )
        res.setHeader('cache-control', `max-age=${maxAge}, private`);
      return set(name, value as string);
    };
  }
}
