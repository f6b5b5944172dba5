import assert from 'node:assert/strict';
import { test } from 'node:test';
import { buildHTTPExecutor } from '@graphql-tools/executor-http';
import { Client, fetchExchange } from '@urql/core';
import session from 'express-session';
import { createPubSub } from 'graphfold';
import { parse, versionInfo } from 'graphql';
import { createClient } from 'graphql-ws';
import { SubscriptionClient } from 'subscriptions-transport-ws';
import WebSocket from 'ws';
import { serve, until } from '../support/server.js';
import { watch } from '../support/streams.js';

test("a WebSocket has the session's user, unless its page is of another origin", async (t) => {
  const sessions = session({ secret: 'test', resave: false, saveUninitialized: false });
  const { url, post, endpoint, server } = await serve(
    t,
    {
      typeDefs: 'type Query { me: String } type Mutation { login: String }',
      rootValue: {
        me: (_args, { req }) => req.session.user,
        login: (_args, { req }) => (req.session.user = 'ada'),
      },
      cors: 'https://other.test',
    },
    { before: [sessions] },
  );
  endpoint.attach(server, '/graphql', { middleware: sessions });
  const cookie = (await post({ query: 'mutation { login }' })).headers.get('set-cookie').split(';')[0];
  const userOf = async (headers) => {
    class WithHeaders extends WebSocket {
      constructor(address, protocol) {
        super(address, protocol, { headers });
      }
    }
    return (await watch(t, createClient({ url, webSocketImpl: WithHeaders }), '{ me }').ended())[0].data.me;
  };
  assert.deepEqual(
    await Promise.all([{ cookie }, {}, { cookie, origin: 'https://other.test' }].map(userOf)),
    ['ada', null, null],
  );
});

test('urql and the stitching executor merge streamed and deferred parts in the legacy format', async (t) => {
  t.mock.method(console, 'warn', () => {});
  const { url } = await serve(t, {
    typeDefs: `directive @defer(if: Boolean! = true, label: String) on FRAGMENT_SPREAD | INLINE_FRAGMENT
      directive @stream(if: Boolean! = true, label: String, initialCount: Int! = 0) on FIELD
      type Query { l: [Int], self: Query, a: Int }`,
    rootValue: { l: [1, 2, 3], self: { a: async () => 4 } },
    incrementalFormat: 'legacy',
  });
  const query = '{ l @stream(initialCount: 1) self { ... @defer { a } } }';
  const whole = { l: [1, 2, 3], self: { a: 4 } };
  const results = [];
  new Client({ url, exchanges: [fetchExchange] })
    .query(query, {})
    .subscribe((result) => results.push(result));
  await until(() => results.at(-1)?.hasNext === false);
  assert.deepEqual([results.at(-1).data, results.length > 1], [whole, versionInfo.major >= 17]);

  const answer = await buildHTTPExecutor({ endpoint: url })({ document: parse(query) });
  let last;
  for await (last of Symbol.asyncIterator in answer ? answer : [answer]);
  assert.deepEqual(JSON.parse(JSON.stringify(last.data)), whole);
});

test('urql, which does not subscribe again by itself, is told of a shutdown', async (t) => {
  const events = createPubSub();
  const { url, endpoint } = await serve(t, {
    typeDefs: 'type Query { a: Int } type Subscription { n: Int }',
    resolvers: { Query: { a: () => 1 }, Subscription: { n: { subscribe: () => events.subscribe('n') } } },
  });
  const results = [];
  new Client({ url, exchanges: [fetchExchange], fetchSubscriptions: true })
    .subscription('subscription { n }', {})
    .subscribe((result) => results.push(result));
  await until(() => events.subscriberCount() === 1);
  await endpoint.close();
  await until(() => results.length > 0);
  assert.equal(results[0].error.graphQLErrors[0].extensions.code, 'SERVICE_UNAVAILABLE');
});

test('subscriptions-transport-ws is explained in the log', async (t) => {
  const { url, endpoint, server, logged } = await serve(t, {
    typeDefs: 'type Query { a: Int }',
    rootValue: { a: 1 },
  });
  endpoint.attach(server);
  const client = new SubscriptionClient(url, {}, WebSocket);
  t.after(() => client.close());
  await until(() => logged.length > 0);
  assert.match(logged[0].error.message, /subscriptions-transport-ws.*Use graphql-ws/);
});
