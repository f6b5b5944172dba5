import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { test } from 'node:test';
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { serve } from '../support/server.js';

const OPTIONS = {
  typeDefs: 'type Query { a: Int, b: Int }',
  rootValue: { a: 1, b: 2 },
  batching: true,
  persisted: { automatic: true },
};
const persistedLink = (options) =>
  new PersistedQueryLink({ sha256: (text) => createHash('sha256').update(text).digest('hex'), ...options });

async function connect(t, makeLink) {
  const methods = [];
  const count = (req, _res, next) => next(void methods.push(req.method));
  const { url } = await serve(t, OPTIONS, { before: [count] });
  const client = new ApolloClient({ cache: new InMemoryCache(), link: makeLink(url) });
  const ask = async (text) => (await client.query({ query: gql(text), fetchPolicy: 'no-cache' })).data;
  return { ask, methods };
}

test('the batch link sends two queries in one request', async (t) => {
  const { ask, methods } = await connect(t, (uri) => new BatchHttpLink({ uri }));
  assert.deepEqual(await Promise.all([ask('{ a }'), ask('{ b }')]), [{ a: 1 }, { b: 2 }]);
  assert.deepEqual(methods, ['POST']);
});

test('the persisted-query link registers once, then sends only the hash', async (t) => {
  const { ask, methods } = await connect(t, (uri) =>
    persistedLink({ useGETForHashedQueries: true }).concat(new HttpLink({ uri })),
  );
  assert.deepEqual([await ask('{ a }'), await ask('{ a }')], [{ a: 1 }, { a: 1 }]);
  assert.deepEqual(methods, ['GET', 'POST', 'GET']);
});

test('the two links work together', async (t) => {
  const { ask, methods } = await connect(t, (uri) => persistedLink().concat(new BatchHttpLink({ uri })));
  for (let round = 0; round < 2; round++) {
    assert.deepEqual(await Promise.all([ask('{ a }'), ask('{ b }')]), [{ a: 1 }, { b: 2 }]);
  }
  assert.equal(methods.length, 3);
});
