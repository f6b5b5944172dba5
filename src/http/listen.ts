import { createServer, type RequestListener, type Server } from 'node:http';

export interface ListenOptions {
  /** Default 4000. With 0 the system picks a free one. */
  readonly port?: number;
  /** Default: every interface, as with `app.listen`. */
  readonly host?: string;
}

/** Starts a server for an Express app, or for any request handler. */
export function listen(app: RequestListener, { port = 4000, host }: ListenOptions = {}): Promise<Server> {
  return new Promise((resolve, reject) => {
    const server = createServer(app);
    server.once('error', reject);
    server.listen({ port, host }, () => {
      server.off('error', reject);
      resolve(server);
    });
  });
}
