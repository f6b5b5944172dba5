import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { createPubSub, graphfold } from 'graphfold';
import { GraphQLError } from 'graphql';
import { createClient as createSseClient } from 'graphql-sse';
import { createClient as createWsClient } from 'graphql-ws';
import WebSocket from 'ws';
import { codesOf, send, serve, start, until } from '../support/server.js';
import { TRANSPORTS, watch } from '../support/streams.js';

const typeDefs =
  'type Query { a: Int } type Mutation { pay: Receipt } type Receipt { id: Int, owner: Int } type Subscription { n: Int }';
const signIn = (headers) =>
  new GraphQLError('Sign in.', { extensions: { code: 'UNAUTHENTICATED', http: { status: 401, headers } } });
const withSource = (subscribe, more) => ({
  typeDefs,
  rootValue: { a: 1, pay: null },
  resolvers: { Subscription: { n: { subscribe, resolve: (n) => n } } },
  ...more,
});
const soon = () => new Promise((resolve) => setTimeout(resolve, 20));
const RETRYING = {
  SSE: (url) => createSseClient({ url, retry: soon, retryAttempts: 1000 }),
  WebSocket: (url) => createWsClient({ url, webSocketImpl: WebSocket, retryWait: soon, retryAttempts: 1000 }),
};

test('graphql-sse does not repeat an operation that ran and failed with a status', async (t) => {
  let runs = 0;
  const { url } = await serve(
    t,
    withSource(() => (runs++, Promise.reject(signIn())), {
      rootValue: { a: 1, pay: () => ({ id: ++runs, owner: signIn() }) },
    }),
  );
  const client = createSseClient({ url, retry: soon });
  const [paid] = await watch(t, client, 'mutation { pay { id owner } }').ended();
  assert.deepEqual([paid.data, codesOf(paid)], [{ pay: { id: 1, owner: null } }, ['UNAUTHENTICATED']]);
  assert.deepEqual(
    [(await watch(t, client, 'subscription { n }').ended()).map(codesOf), runs],
    [[['UNAUTHENTICATED']], 2],
  );
});

for (const [name, connect] of Object.entries(RETRYING)) {
  test(`${name}: a subscriber comes back by itself after a deploy, and a mutation under way runs once`, async (t) => {
    const events = createPubSub();
    const payments = [];
    const options = withSource(() => events.subscribe('n'), {
      rootValue: { a: 1, pay: () => new Promise((resolve) => payments.push(resolve)) },
    });
    const [old, next] = [await graphfold(options), await graphfold(options)];
    const servers = [(await start(t, old)).server, (await start(t, next)).server];
    old.attach(servers[0]);
    next.attach(servers[1]);
    let [current, attempts] = [0, 0];
    const watched = watch(
      t,
      connect(() => (attempts++, `http://127.0.0.1:${servers[current].address().port}/graphql`)),
      'subscription { n }',
    );
    await until(() => events.subscriberCount() === 1);
    await events.publish('n', 1);
    await watched.received(1);
    const paying = watch(t, watched.client, 'mutation { pay { id } }');
    await until(() => payments.length === 1);

    const closing = old.close();
    await until(() => events.subscriberCount() === 0);
    payments[0]({ id: 7 });
    await closing;
    // The balancer is slow to notice.
    await until(() => attempts > 4);
    current = 1;
    await until(() => events.subscriberCount() === 1);
    await events.publish('n', 2);
    assert.deepEqual(await watched.received(2), [{ data: { n: 1 } }, { data: { n: 2 } }]);
    assert.deepEqual([await paying.ended(), payments.length], [[{ data: { pay: { id: 7 } } }], 1]);
  });

  test(`${name}: a skipped root field is refused, and a source's error keeps its own code`, async (t) => {
    const failing = async function* () {
      yield 1;
      throw new GraphQLError('The feed is gone.');
    };
    const { url, endpoint, server, logged } = await serve(t, withSource(failing));
    endpoint.attach(server);
    const resultsOf = (request) => watch(t, TRANSPORTS[name](url), request).ended();
    for (const request of [
      'subscription { n @skip(if: true) }',
      'subscription { ... @include(if: false) { n } }',
      { query: 'subscription($s: Boolean!) { n @skip(if: $s) }', variables: { s: true } },
    ])
      assert.deepEqual((await resultsOf(request)).map(codesOf), [['GRAPHQL_VALIDATION_FAILED']]);
    assert.deepEqual(
      [await resultsOf('subscription { n }'), logged],
      [[{ data: { n: 1 } }, { errors: [{ message: 'The feed is gone.' }] }], []],
    );
  });
}

test("Apollo Client's HttpLink subscribes, and is told of the error that ends a stream", async (t) => {
  const events = createPubSub();
  const { url, endpoint } = await serve(
    t,
    withSource(() => events.subscribe('n')),
  );
  const client = new ApolloClient({ link: new HttpLink({ uri: url }), cache: new InMemoryCache() });
  const results = [];
  const subscribe = () =>
    client
      .subscribe({
        query: gql`
          subscription {
            n
          }
        `,
      })
      .subscribe(({ data, error }) => results.push(data?.n ?? error.message));
  const first = subscribe();
  await until(() => events.subscriberCount() === 1);
  first.unsubscribe();
  await until(() => events.subscriberCount() === 0);
  subscribe();
  await until(() => events.subscriberCount() === 1);
  for (const n of [1, 2]) await events.publish('n', n);
  await until(() => results.length === 2);
  await endpoint.close();
  await until(() => results.length === 3);
  assert.deepEqual(results, [1, 2, 'The server is shutting down.']);
});

test('each operation of a batch is told that the context failed', async (t) => {
  const { url, post } = await serve(
    t,
    withSource(() => {}, { batching: true, context: () => Promise.reject(signIn()) }),
  );
  const { status, body } = await post([{ query: '{ a }' }, { query: '{ b: a }' }]);
  assert.deepEqual([status, body.map(codesOf)], [401, [['UNAUTHENTICATED'], ['UNAUTHENTICATED']]]);
  const client = new ApolloClient({ link: new BatchHttpLink({ uri: url }), cache: new InMemoryCache() });
  const errors = await Promise.all(
    [
      gql`
        {
          a
        }
      `,
      gql`
        {
          b: a
        }
      `,
    ].map((query) => client.query({ query }).catch((error) => error)),
  );
  assert.deepEqual(errors.map(codesOf), [['UNAUTHENTICATED'], ['UNAUTHENTICATED']]);
});

test('cookies of the app, of plugins, of errors and of a batch add up', async (t) => {
  const { post } = await serve(t, {
    typeDefs: 'type Query { a(cookie: String): Int }',
    batching: true,
    context: ({ res }) => void res.cookie('app', '1'),
    plugins: [{ name: 'mine', beforeExecute: ({ setHeader }) => setHeader('Set-Cookie', 'plugin=1') }],
    rootValue: { a: ({ cookie }) => signIn({ 'set-cookie': cookie }) },
  });
  const [x, y] = ['x=1', 'y=1'].map((cookie) => ({ query: `{ a(cookie: "${cookie}") }` }));
  assert.deepEqual((await post([x, y])).headers.getSetCookie(), ['app=1; Path=/', 'plugin=1', 'x=1', 'y=1']);
  assert.deepEqual((await post(x, { accept: 'text/event-stream' })).headers.getSetCookie(), [
    'app=1; Path=/',
    'plugin=1',
    'x=1',
  ]);
});

test('q-values decide between JSON and a stream', async (t) => {
  const { post } = await serve(
    t,
    withSource(async function* () {}),
  );
  for (const [query, accept, type] of [
    ['{ a }', 'text/event-stream, application/json;q=0.5', 'text/event-stream'],
    ['{ a }', 'text/event-stream, */*;q=0.1', 'text/event-stream'],
    ['{ a }', 'text/event-stream, application/json', 'application/json'],
    ['{ a }', 'text/event-stream;q=0.5, application/json', 'application/json'],
    ['subscription { n }', 'text/event-stream;q=0.5, application/json', 'text/event-stream'],
    [
      'subscription { n }',
      'text/event-stream;q=0.5, multipart/mixed;subscriptionSpec="1.0"',
      'multipart/mixed',
    ],
    [
      'subscription { n }',
      'text/event-stream, multipart/mixed;subscriptionSpec=1.0;q=0.5',
      'text/event-stream',
    ],
    ['subscription { n }', 'text/event-stream;q=0, application/json', 'application/json'],
  ])
    assert.equal((await post({ query }, { accept })).headers.get('content-type').split(';')[0], type, accept);
});

test("graphql-sse's single connection is explained to the client and the log", async (t) => {
  const { url, logged } = await serve(
    t,
    withSource(() => {}),
  );
  const [{ transportError }] = await watch(
    t,
    createSseClient({ url, singleConnection: true, retry: soon }),
    '{ a }',
  ).ended();
  assert.equal(transportError.response.status, 405);
  assert.match((await send(url, { method: 'PUT' })).body.errors[0].message, /singleConnection: false/);
  assert.deepEqual(
    logged.map(({ error }) => /single connection/.test(error.message)),
    [true],
  );
});
