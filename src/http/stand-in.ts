import { IncomingMessage, ServerResponse, type Server } from 'node:http';
import { Socket } from 'node:net';
import type { Express, Request, Response } from 'express';

export type Headers = Readonly<Record<string, string | undefined>> | Iterable<[string, string]>;

export interface RequestPair {
  readonly req: IncomingMessage;
  readonly res: ServerResponse;
}

/** For operations that come by no Express route: `context` is written for Express's `req` and `res`. */
export class StandIns {
  #app: Promise<Express | undefined> | undefined;

  async blank(headers: Headers = {}): Promise<RequestPair> {
    const req = Object.assign(new IncomingMessage(new Socket()), { method: 'POST', url: '/' });
    for (const [name, value] of Symbol.iterator in headers ? headers : Object.entries(headers))
      if (value !== undefined) req.headers[name.toLowerCase()] = value;
    return this.around(req);
  }

  /** With the settings and additions of the server's own app, if it has one. */
  async around(req: IncomingMessage, server?: Server): Promise<RequestPair> {
    const res = new ServerResponse(req);
    const app = server?.listeners('request').find(isExpress) ?? (await (this.#app ??= createApp()));
    if (!app) return { req, res };
    Object.setPrototypeOf(res, app.response);
    Object.assign(res, { locals: Object.create(null) as object });
    Object.assign(Object.setPrototypeOf(req, app.request) as Request, {
      res,
      originalUrl: req.url,
      baseUrl: '',
      params: {},
    });
    // Express 4 has this done by a middleware.
    const parseQuery = app.get('query parser fn') as ((text: string) => unknown) | undefined;
    if (!('query' in req))
      Object.assign(req, { query: parseQuery?.(/\?(.*)/.exec(req.url ?? '')?.[1] ?? '') ?? {} });
    return { req, res };
  }
}

/** A pair of its own for one operation of a WebSocket, with all that middleware has left on the handshake's. */
export function derivePair(handshake: RequestPair): RequestPair {
  const req = Object.create(handshake.req) as IncomingMessage;
  const res = Object.setPrototypeOf(
    new ServerResponse(req),
    Object.getPrototypeOf(handshake.res) as object,
  ) as Response;
  res.locals = { ...(handshake.res as Response).locals };
  return { req: Object.assign(req, { res }), res };
}

function isExpress(listener: object): listener is Express {
  return (listener as Partial<Express>).request instanceof IncomingMessage;
}

function createApp(): Promise<Express | undefined> {
  return import('express').then(
    (loaded) => loaded.default(),
    () => undefined,
  );
}
