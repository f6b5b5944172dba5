import assert from 'node:assert/strict';
import { test } from 'node:test';
import { GraphQLError } from 'graphql';
import { codesOf, serve } from '../support/server.js';

const OPTIONS = {
  typeDefs: 'enum Colour { GREEN } input In { secret: Colour } type Query { secret(i: In): Int }',
  rootValue: { secret: 1 },
};
const noSecret = (context) => ({
  Field(node) {
    if (node.name.value === 'secret') context.reportError(new GraphQLError('No.', { nodes: node }));
  },
});

test('introspection and suggestions follow each request, however warm the cache', async (t) => {
  const { ask } = await serve(t, { ...OPTIONS, introspection: ({ req }) => req.headers.staff === 'yes' });
  const typos = [
    ['{ secre }'],
    ['{ secret(i: { secret: GREE }) }'],
    ['query($i: In) { secret(i: $i) }', { i: { secre: 'GREEN' } }],
    ['query($i: In) { secret(i: $i) }', { i: { secret: 'GREE' } }],
  ];
  for (let round = 0; round < 12; round++) {
    for (const query of [
      '{ __schema { description } }',
      '{ ...F } fragment F on Query { t: __type(name: "In") { name } }',
    ]) {
      assert.equal((await ask(query, {}, { staff: 'yes' })).errors, undefined);
      assert.deepEqual(codesOf(await ask(query)), ['INTROSPECTION_DISABLED']);
    }
    for (const [query, variables] of typos) {
      assert.match((await ask(query, variables, { staff: 'yes' })).errors[0].message, /Did you mean/);
      assert.doesNotMatch((await ask(query, variables)).errors[0].message, /Did you mean/);
    }
  }
  assert.deepEqual(await ask('{ __typename }'), { data: { __typename: 'Query' } });
});

test('one request never skips the rules of another', async (t) => {
  const { ask } = await serve(t, {
    ...OPTIONS,
    validationRules: ({ req }) => (req.headers.staff ? [] : [noSecret]),
  });
  for (let round = 0; round < 12; round++) {
    assert.deepEqual(await ask('{ secret }', {}, { staff: 'yes' }), { data: { secret: 1 } });
    assert.equal((await ask('{ secret }')).errors[0].message, 'No.');
  }
});

test('a list of rules adds to the standard ones', async (t) => {
  const { ask } = await serve(t, { ...OPTIONS, validationRules: [noSecret] });
  assert.deepEqual(
    (await ask('{ secret other }')).errors.map(({ message }) => message),
    ['No.', 'Cannot query field "other" on type "Query".'],
  );
});
