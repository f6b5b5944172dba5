import assert from 'node:assert/strict';
import { once } from 'node:events';
import { request } from 'node:http';
import { test } from 'node:test';
import express5 from 'express';
import express4 from 'express4';
import { versionInfo } from 'graphql';
import { serve } from '../support/server.js';

const ONE = { typeDefs: 'type Query { a: Int }', rootValue: { a: 1 } };

for (const [version, framework] of Object.entries({ 4: express4, 5: express5 })) {
  test(`Express ${version}: a request line may have a whole URL`, async (t) => {
    const { url, endpoint, server } = await serve(t, ONE, { framework });
    endpoint.attach(server);
    const sent = (path, headers) => request(url, { path: url + path, headers, agent: false }).end();
    const statusOf = async (path) => (await once(sent(path), 'response'))[0].resume().statusCode;
    assert.deepEqual(
      await Promise.all(['?query={a}', '/?query={a}', '/v2?query={a}'].map(statusOf)),
      [200, 200, 404],
    );
    const handshake = {
      connection: 'upgrade',
      upgrade: 'websocket',
      'sec-websocket-version': 13,
      'sec-websocket-key': Buffer.alloc(16).toString('base64'),
      'sec-websocket-protocol': 'graphql-transport-ws',
    };
    const [reply, socket] = await once(sent('', handshake), 'upgrade');
    socket.destroy();
    assert.equal(reply.statusCode, 101);
  });
}

test("CORS exposes Retry-After to an allowed origin, beside the app's own headers", async (t) => {
  const expose = (_req, res, next) => next(void res.set('access-control-expose-headers', 'X-Trace'));
  const { post } = await serve(t, { ...ONE, cors: 'https://a.example' }, { before: [expose] });
  const exposedTo = async (origin) =>
    (await post({ query: '{ a }' }, { origin })).headers.get('access-control-expose-headers');
  assert.equal(await exposedTo('https://a.example'), 'X-Trace, Retry-After');
  assert.equal(await exposedTo('https://b.example'), 'X-Trace');
});

test("multipart types are written as Apollo's router writes them", async (t) => {
  const canDefer = versionInfo.major >= 17;
  const { post } = await serve(t, {
    typeDefs: `type Query { a: Int } type Subscription { a: Int }
      ${canDefer ? 'directive @defer(if: Boolean! = true, label: String) on FRAGMENT_SPREAD | INLINE_FRAGMENT' : ''}`,
    resolvers: { Query: { a: async () => 1 }, Subscription: { a: { async *subscribe() {} } } },
  });
  const deferring = canDefer ? ['deferSpec=20220824', 'incrementalSpec=v0.2'] : [];
  for (const spec of ['subscriptionSpec=1.0', ...deferring]) {
    const query = deferring.includes(spec) ? '{ ... @defer { a } }' : 'subscription { a }';
    const { headers, text } = await post({ query }, { accept: `multipart/mixed;${spec},application/json` });
    assert.equal(headers.get('content-type'), `multipart/mixed;boundary="graphql";${spec}`);
    assert.match(text, /^\r\n--graphql\r\n[^]*\r\n--graphql--\r\n$/);
  }
});
