import { IncomingMessage, ServerResponse, type RequestListener } from 'node:http';
import { Socket } from 'node:net';

export type Headers = Readonly<Record<string, string | undefined>> | Iterable<[string, string]>;

export interface RequestPair {
  readonly req: IncomingMessage;
  readonly res: ServerResponse;
}

/** For operations that come by no Express route: `context` is written for Express's `req` and `res`. */
export class StandIns {
  #app: Promise<RequestListener | undefined> | undefined;

  async blank(headers: Headers = {}): Promise<RequestPair> {
    const req = Object.assign(new IncomingMessage(new Socket()), { method: 'POST', url: '/' });
    for (const [name, value] of Symbol.iterator in headers ? headers : Object.entries(headers))
      if (value !== undefined) req.headers[name.toLowerCase()] = value;
    const res = new ServerResponse(req);
    const app = await (this.#app ??= createApp());
    app?.(req, res);
    return { req, res };
  }
}

/** Its only work is to give `req` and `res` Express's members. */
async function createApp(): Promise<RequestListener | undefined> {
  const express = await import('express').then(
    (loaded) => loaded.default,
    () => undefined,
  );
  return express?.()
    .disable('x-powered-by')
    .use(() => {});
}
