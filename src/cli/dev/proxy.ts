import { request, type IncomingMessage, type ServerResponse } from 'node:http';
import { connect } from 'node:net';
import { pipeline, type Duplex } from 'node:stream';
import { requestHead } from '../../http/websocket/upgrades.js';
import { ignore } from '../../values/promises.js';

const HOST = '127.0.0.1';

export function sendError(res: ServerResponse, status: number, code: string, message: string): void {
  res.writeHead(status, { 'content-type': 'application/json; charset=utf-8' });
  res.end(JSON.stringify({ errors: [{ message, extensions: { code } }] }));
}

/** Request by request, so that a client's connection outlives any one worker. */
export function forward(req: IncomingMessage, res: ServerResponse, port: number): void {
  const headers = { ...req.headers, connection: 'keep-alive' };
  const upstream = request(
    { host: HOST, port, method: req.method, path: req.url, headers, agent: false },
    (reply) => {
      const { connection: _connection, 'keep-alive': _keepAlive, ...passed } = reply.headers;
      res.writeHead(reply.statusCode ?? 502, passed).flushHeaders();
      pipeline(reply, res, ignore);
    },
  );
  upstream.on('error', () => {
    if (!res.headersSent) sendError(res, 503, 'SERVICE_UNAVAILABLE', 'The project stopped while answering.');
  });
  res.on('close', () => upstream.destroy());
  req.pipe(upstream);
}

export function forwardUpgrade(req: IncomingMessage, socket: Duplex, head: Buffer, port: number): void {
  const upstream = connect(port, HOST);
  upstream.write(requestHead(req, () => true));
  upstream.write(head);
  pipeline(socket, upstream, socket, ignore);
}
