import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

const SWEEP_MS = 25;
/** A connection that has sent nothing for this long after `close` was opened ahead of need, as browsers do. */
const UNUSED_MS = 1000;

/**
 * Makes `server.close()` finish what has begun and then let every connection go. Node's own breaks a reply that is
 * still being sent, and goes on serving a busy keep-alive connection for good.
 */
export function closeGently(server: Server): void {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.once('close', () => sockets.delete(socket))));
  const close = server.close.bind(server);
  const closeIdle = server.closeIdleConnections.bind(server);
  let isClosing = false;

  // Node takes a connection for idle as soon as its reply has been written, however little of that has been sent.
  server.closeIdleConnections = () => {
    if (!isClosing || ![...sockets].some(({ writableLength }) => writableLength > 0)) closeIdle();
  };
  server.close = (callback) => {
    if (!isClosing && server.listening) {
      isClosing = true;
      const dropUnused = (): void => sockets.forEach((socket) => socket.bytesRead === 0 && socket.destroy());
      const unused = setTimeout(dropUnused, UNUSED_MS).unref();
      server.once('close', () => {
        isClosing = false;
        clearTimeout(unused);
      });
      endKeepAlive(server);
    }
    return close(callback);
  };
}

/** Until the server has closed, each new request is the last on its connection, and idle connections are closed. */
export function endKeepAlive(server: Server): void {
  const markLast = (_req: IncomingMessage, res: ServerResponse): void => {
    res.shouldKeepAlive = false;
  };
  // A kept-alive connection turns idle only when its request ends.
  const sweep = setInterval(() => server.closeIdleConnections(), SWEEP_MS).unref();
  server.prependListener('request', markLast).once('close', () => {
    clearInterval(sweep);
    server.off('request', markLast);
  });
}

export function closesGently(server: Server | undefined): boolean {
  return server !== undefined && Object.hasOwn(server, 'closeIdleConnections');
}
