import assert from 'node:assert/strict';
import { once } from 'node:events';
import { text as readText } from 'node:stream/consumers';
import { test } from 'node:test';
import express from 'express';
import express4 from 'express4';
import { graphfold, listen } from 'graphfold';
import { auth } from 'graphfold/auth';
import WebSocket from 'ws';
import { serve, start } from '../support/server.js';
import { TRANSPORTS, watch } from '../support/streams.js';

const OPTIONS = { typeDefs: 'type Query { a: String }', rootValue: { a: 'a' } };

/** 101, or the status and text of the refusal. */
function shake(url, options, protocol = 'graphql-transport-ws') {
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(url, protocol, options).on('error', reject);
    socket.on('open', () => (socket.close(), resolve(101)));
    socket.on('unexpected-response', async (_req, reply) =>
      resolve(`${reply.statusCode} ${await readText(reply)}`),
    );
  });
}

for (const [name, framework] of Object.entries({ 'Express 5': express, 'Express 4': express4 })) {
  test(`each operation of a WebSocket has a req and res of its own, as ${name} makes them`, async (t) => {
    const context = ({ req, res }) => (res.set('x-seen', '1').cookie('a', 'b'), req);
    const a = (_args, req) => [req.get('x-name'), req.query.q, req.ip, req.tenant, req.res.locals.n].join();
    const { url, endpoint, server } = await serve(
      t,
      { ...OPTIONS, rootValue: { a }, context, plugins: [auth()] },
      { framework },
    );
    const middleware = [
      (req, _res, next) => ((req.tenant = 't'), next()),
      async (_req, res, next) => ((res.locals.n = 1), next()),
    ];
    endpoint.attach(server, '/graphql', { middleware });
    const client = TRANSPORTS.WebSocket(`${url}?q=1`);
    for (const watched of [watch(t, client, '{ a }'), watch(t, client, '{ a }')])
      assert.deepEqual(await watched.ended(), [{ data: { a: ',1,127.0.0.1,t,1' } }]);
  });

  test(`a forwarded host counts only from a trusted proxy, in ${name}`, async (t) => {
    const logged = [];
    const endpoint = await graphfold({ ...OPTIONS, onError: (error) => logged.push(error.message) });
    const app = framework().use('/graphql', endpoint);
    const { server, origin } = await start(t, app);
    endpoint.attach(server);
    const from = (page) =>
      shake(`${origin}/graphql`, { origin: page, headers: { 'x-forwarded-host': 'shop.test:8443' } });
    for (const reply of [await from('https://shop.test:8443'), await from('https://shop.test:8443')])
      assert.equal(reply, `403 ${logged[0]}`);
    assert.match(
      logged.join('|'),
      /^A WebSocket from "https:\/\/shop.test:8443" to the host "127[^|]*trust proxy[^|]*$/,
    );
    app.set('trust proxy', 'loopback');
    assert.equal(await from('https://shop.test:8443'), 101);
    assert.match(await from('https://evil.test'), /^403/);
  });
}

test('middleware refuses a handshake by answering, or by failing', async (t) => {
  const { url, endpoint, server, logged } = await serve(t, OPTIONS);
  const ways = {
    answer: (res) => res.status(401).send('Sign in.'),
    refuse: (_res, next) => next(Object.assign(new Error('No.'), { status: 403 })),
    fail: () => Promise.reject(new Error('secret')),
    pass: (_res, next) => next(),
  };
  endpoint.attach(server, '/graphql', { middleware: (req, res, next) => ways[req.query.way](res, next) });
  assert.deepEqual(await Promise.all(Object.keys(ways).map((way) => shake(`${url}?way=${way}`))), [
    '401 Sign in.',
    '403 ',
    '500 ',
    101,
  ]);
  assert.deepEqual(
    logged.map(({ error }) => error.message),
    ['secret'],
  );
  assert.throws(() => endpoint.attach(server, '/v2', { midleware: [] }), /middleware/);
});

test('a handshake that cannot be served says why', async (t) => {
  const { url, endpoint, server, logged } = await serve(t, OPTIONS);
  assert.match(await shake(url), /^400 .*never attached/);
  endpoint.attach(server);
  assert.match(await shake(`${url}2`), /^404 .*attached at \/graphql/);
  assert.match(await shake(url, {}, 'graphql-ws'), /^400 .*subscriptions-transport-ws/);
  assert.equal(await shake(url, {}, ['graphql-ws', 'graphql-transport-ws']), 101);
  assert.equal(logged.length, 3);
});

test('an idle connection is kept for 75 seconds, unless told otherwise', async (t) => {
  for (const [keepAliveMs, header] of [
    [undefined, 'timeout=75'],
    [620_000, 'timeout=620'],
  ]) {
    const server = await listen((_req, res) => res.end(), { port: 0, host: '127.0.0.1', keepAliveMs });
    t.after(() => once(server.close(), 'close'));
    assert.equal(
      (await fetch(`http://127.0.0.1:${server.address().port}`)).headers.get('keep-alive'),
      header,
    );
  }
});
