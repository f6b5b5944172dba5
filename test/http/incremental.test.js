import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { Defer20220824Handler, GraphQL17Alpha9Handler } from '@apollo/client/incremental';
import compression from 'compression';
import { versionInfo } from 'graphql';
import { plain } from '../support/project.js';
import { codesOf, serve, until } from '../support/server.js';
import { TRANSPORTS, watch } from '../support/streams.js';

const typeDefs = `
  directive @defer(if: Boolean! = true, label: String) on FRAGMENT_SPREAD | INLINE_FRAGMENT
  directive @stream(if: Boolean! = true, label: String, initialCount: Int! = 0) on FIELD
  type Query { a: Int, slow: Int, fail: Int, list: [Int], endless: [Int] }`;
const QUERY = '{ a ... @defer { slow } list @stream(initialCount: 1) }';
const WHOLE = { a: 1, slow: 2, list: [1, 2, 3] };

async function start(t, more) {
  const state = { isReleased: false, open: 0 };
  const rootValue = {
    ...WHOLE,
    slow: () => until(() => state.isReleased).then(() => 2),
    fail: () => Promise.reject(new Error('secret')),
    async *endless() {
      state.open++;
      try {
        for (;;) yield await new Promise((resolve) => setTimeout(resolve, 1, 1));
      } finally {
        state.open--;
      }
    },
  };
  return {
    state,
    ...(await serve(t, { typeDefs, rootValue, ...more }, { before: [compression({ threshold: 0 })] })),
  };
}

test('a client that takes only JSON gets the whole result, and graphql 16 says that all do', async (t) => {
  const warn = t.mock.method(console, 'warn', () => {});
  const { ask, state } = await start(t);
  state.isReleased = true;
  for (let round = 0; round < 8; round++) assert.deepEqual(await ask(QUERY), { data: WHOLE });
  const warnings = warn.mock.calls.map((call) =>
    /@defer and @stream need graphql 17[^]*typeDefs:2/.test(call.arguments[1]),
  );
  assert.deepEqual(warnings, versionInfo.major < 17 ? [true] : []);
});

const ON_17 = { skip: versionInfo.major < 17 && 'needs graphql 17, which .ci/latest-versions runs' };

for (const Handler of [GraphQL17Alpha9Handler, Defer20220824Handler]) {
  test(`Apollo Client with ${Handler.name} gets the first part before the rest`, ON_17, async (t) => {
    const { url, state } = await start(t);
    const client = new ApolloClient({
      cache: new InMemoryCache(),
      link: new HttpLink({ uri: url }),
      incrementalHandler: new Handler(),
    });
    const seen = [];
    const subscription = client.watchQuery({ query: gql(QUERY) }).subscribe((result) => seen.push(result));
    t.after(() => subscription.unsubscribe());
    assert.equal((await until(() => seen.find(({ data }) => data?.a))).data.slow, undefined);
    state.isReleased = true;
    assert.deepEqual(plain((await until(() => seen.find(({ loading }) => !loading))).data), {
      ...WHOLE,
      __typename: 'Query',
    });
  });
}

test('over SSE, later parts are masked and limited, and their source is closed', ON_17, async (t) => {
  const { url, state, logged } = await start(t, { limits: { values: 200 } });
  const failed = await watch(t, TRANSPORTS.SSE(url), '{ a ... @defer { fail } }').ended();
  assert.deepEqual(
    [failed[0].data, codesOf(failed[1].incremental[0]), logged.length],
    [{ a: 1 }, ['INTERNAL_SERVER_ERROR'], 1],
  );

  const last = (await watch(t, TRANSPORTS.SSE(url), '{ endless @stream }').ended()).at(-1);
  assert.deepEqual([codesOf(last), last.hasNext], [['LIMIT_EXCEEDED'], false]);
  await until(() => state.open === 0);

  const unlimited = await start(t);
  const left = watch(t, TRANSPORTS.SSE(unlimited.url), '{ endless @stream }');
  await left.received(3);
  left.stop();
  await until(() => unlimited.state.open === 0);
});
