import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createPubSub, graphfold } from 'graphfold';
import { auth } from 'graphfold/auth';
import { codesOf } from '../support/server.js';

async function start() {
  const events = createPubSub();
  const endpoint = await graphfold({
    typeDefs: 'type Query { me: String @auth } type Subscription { said: String @auth }',
    resolvers: {
      Query: { me: (_root, _args, { user, language }) => `${user.name} ${language}` },
      Subscription: { said: { subscribe: () => events.subscribe('said'), resolve: (text) => text } },
    },
    context: ({ req, res }) => (res.set('x-seen', 'yes'), { language: req.get('accept-language') }),
    plugins: [auth({ user: ({ headers }) => headers['x-user'] && { name: headers['x-user'] } })],
  });
  return { endpoint, events };
}

test('execute builds the real context from headers, and refuses an unknown key', async () => {
  const { endpoint } = await start();
  const headers = { 'X-User': 'ann', 'Accept-Language': 'nl' };
  assert.deepEqual(await endpoint.execute({ query: '{ me }', headers }), { data: { me: 'ann nl' } });
  assert.equal(
    (await endpoint.execute({ query: '{ me }', headers: new Headers(headers) })).data.me,
    'ann nl',
  );
  assert.deepEqual(codesOf(await endpoint.execute({ query: '{ me }' })), ['UNAUTHENTICATED']);
  await assert.rejects(
    endpoint.execute({ query: '{ me }', variable: {} }),
    /"execute.variable".\n {2}Did you mean variables/,
  );
  await assert.rejects(
    endpoint.execute({ query: '{ me }', headers, context: {} }),
    /"headers" would have no effect/,
  );
});

test('subscribe gives every event from the call on, and ends at once when asked', async () => {
  const { endpoint, events } = await start();
  const query = 'subscription { said }';
  const stream = await endpoint.subscribe({ query, headers: { 'x-user': 'ann' } });
  await events.publish('said', 'hello');
  assert.deepEqual((await stream.next()).value, { data: { said: 'hello' } });
  const waiting = stream.next();
  await stream.return();
  assert.deepEqual([(await waiting).done, events.subscriberCount()], [true, 0]);

  const refused = [];
  for await (const result of await endpoint.subscribe({ query })) refused.push(codesOf(result));
  assert.deepEqual(refused, [['UNAUTHENTICATED']]);
});

test('a fetch Request is refused with advice', async () => {
  const { endpoint } = await start();
  assert.throws(
    () => endpoint(new Request('http://localhost/graphql'), { params: {} }),
    /not a fetch Request. Mount it/,
  );
});
