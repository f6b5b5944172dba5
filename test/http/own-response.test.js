import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createPubSub } from 'graphfold';
import { testOnEachPath } from '../support/paths.js';
import { send, serve, until } from '../support/server.js';

test('a reply to a GET is not to be stored, unless the app says otherwise', async (t) => {
  const { get, post } = await serve(t, {
    typeDefs: 'type Query { me: Int, news: Int }',
    context: ({ res }) => ({ res }),
    rootValue: { me: 1, news: (_, { res }) => (res.setHeader('cache-control', 'max-age=5'), 1) },
  });
  const headerOf = async (reply) => (await reply).headers.get('cache-control');
  for (const query of ['{ me }', '{ nope }', '{']) assert.equal(await headerOf(get({ query })), 'no-store');
  assert.match(await headerOf(get({ query: '{ me }' }, { accept: 'text/event-stream' })), /no-store/);
  assert.equal(await headerOf(get({ query: '{ news }' })), 'max-age=5');
  assert.equal(await headerOf(post({ query: '{ me }' })), null);
});

testOnEachPath('a resolver that writes to the response does not leave it hanging', async (_t, start) => {
  const { post, logged } = await start({
    typeDefs: 'type Query { a: Int }',
    context: ({ res }) => ({ res }),
    rootValue: { a: (_, { res }) => (res.write(' '), 1) },
  });
  assert.equal((await post({ query: '{ a }' })).text, ' {"data":{"a":1}}');
  assert.match(logged[0].error.message, /wrote to "res"/);
});

test('when the app ends an event stream, its source is closed', async (t) => {
  const events = createPubSub();
  let response;
  const { url, logged } = await serve(t, {
    typeDefs: 'type Query { a: Int } type Subscription { n: Int }',
    context: ({ res }) => void (response = res),
    rootValue: { a: 1 },
    resolvers: { Subscription: { n: { subscribe: () => events.subscribe('n'), resolve: (n) => n } } },
  });
  const reply = send(`${url}?query=subscription{n}`, { headers: { accept: 'text/event-stream' } });
  await until(() => events.subscriberCount() === 1 && response.headersSent);
  response.end();
  await events.publish('n', 1);
  assert.doesNotMatch((await reply).text, /data/);
  await until(() => events.subscriberCount() === 0);
  assert.deepEqual(logged, []);
});
