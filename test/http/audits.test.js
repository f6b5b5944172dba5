import assert from 'node:assert/strict';
import { test } from 'node:test';
import { serverAudits } from 'graphql-http';
import { serve } from '../support/server.js';

test('all audits of GraphQL over HTTP pass', async (t) => {
  const { url } = await serve(t, {
    typeDefs: 'type Query { a: Int } type Mutation { b: Int }',
    rootValue: { a: 1, b: 2 },
  });
  const results = await Promise.all(serverAudits({ url }).map((audit) => audit.fn()));
  assert.equal(results.length, 61);
  assert.deepEqual(
    results.filter(({ status }) => status !== 'ok').map(({ name, reason }) => `${name}: ${reason}`),
    [],
  );
});
