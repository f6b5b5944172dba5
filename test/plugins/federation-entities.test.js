import assert from 'node:assert/strict';
import { test } from 'node:test';
import { batch } from 'graphfold';
import { auth } from 'graphfold/auth';
import { subgraph } from 'graphfold/federation';
import { testOnEachPath } from '../support/paths.js';
import { schemaOf, withWarnings } from '../support/project.js';
import { codesOf } from '../support/server.js';

const LINK = 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key"])';
const PET = `${LINK} interface Pet @key(fields: "id") { id: ID }`;
const FIND = 'query($all: [_Any!]!) { _entities(representations: $all) { __typename ... on Cat { name } } }';
const pet = (id, rest) => ({ __typename: 'Pet', id, ...rest });
const kindOf = ({ id }) => id.split(' ')[0];

for (const [name, __resolveType] of Object.entries({ plain: kindOf, async: async (it) => kindOf(it) })) {
  testOnEachPath(`an interface with only a ${name} __resolveType asks its member`, async (_t, start) => {
    const calls = [];
    const { ask } = await start({
      typeDefs: `${PET} type Cat implements Pet @key(fields: "id") { id: ID, name: String }
        type Dog implements Pet @key(fields: "id") { id: ID }`,
      resolvers: {
        Pet: { __resolveType },
        Cat: {
          __resolveReference: batch((all) => {
            calls.push(all.map(({ __typename, id }) => `${__typename}: ${id}`).sort());
            return all.map(({ id }) => ({ 'Cat 1': { name: 'Tom' }, 'Cat bad': new Error('x') })[id]);
          }),
        },
      },
      plugins: [subgraph()],
    });
    const result = await ask(FIND, { all: ['Cat 1', 'Cat gone', 'Dog 1', 'Cat bad'].map((id) => pet(id)) });
    assert.deepEqual(result.data._entities, [
      { __typename: 'Cat', name: 'Tom' },
      null,
      { __typename: 'Dog' },
      null,
    ]);
    assert.deepEqual(codesOf(result), ['INTERNAL_SERVER_ERROR']);
    assert.deepEqual(calls, [['Cat: Cat 1', 'Cat: Cat bad', 'Cat: Cat gone']]);
  });
}

testOnEachPath("an interface's own __resolveReference is the only lookup", async (_t, start) => {
  const { ask } = await start({
    typeDefs: `${PET} type Cat implements Pet @key(fields: "id") { id: ID, name: String }`,
    resolvers: {
      Pet: { __resolveType: () => 'Cat', __resolveReference: () => ({ id: 1, name: 'by Pet' }) },
      Cat: { __resolveReference: () => ({ name: 'by Cat' }) },
    },
    plugins: [subgraph()],
  });
  assert.deepEqual(await ask(FIND, { all: [pet(1)] }), {
    data: { _entities: [{ __typename: 'Cat', name: 'by Pet' }] },
  });
});

testOnEachPath("a member's @auth, @visible and keys hold through its interface", async (_t, start) => {
  const references = [];
  const __resolveReference = (reference) => (references.push({ ...reference }), {});
  const { ask } = await start({
    typeDefs: `${PET}
      type Cat implements Pet @key(fields: "id") @key(fields: "chip") { id: ID, name: String, chip: ID @visible(to: ["vet"]) }
      type Dog implements Pet @key(fields: "id") @auth { id: ID, chip: ID }
      type Eel implements Pet @key(fields: "tank") { id: ID, tank: ID }`,
    resolvers: {
      Pet: { __resolveType: kindOf },
      Cat: { __resolveReference },
      Dog: { __resolveReference },
      Eel: { __resolveReference },
    },
    plugins: [subgraph(), auth({ user: () => undefined })],
  });
  const result = await ask(FIND, { all: [pet('Cat', { chip: 7 }), pet('Dog'), pet('Eel')] });
  assert.deepEqual(codesOf(result), ['UNAUTHENTICATED', 'BAD_USER_INPUT']);
  assert.deepEqual(references, [{ __typename: 'Cat', id: 'Cat' }]);
});

const STUB = 'type Stub @key(fields: "id", resolvable: false) { id: ID }';

test('_Entity lists only what can be resolved, and is absent if nothing can', async () => {
  const typeDefs = `${PET} ${STUB}
    type Cat implements Pet @key(fields: "id", resolvable: false) { id: ID }
    type Cup @key(fields: "id", resolvable: false) @key(fields: "sku") { id: ID, sku: ID }`;
  const some = await schemaOf({}, { typeDefs, plugins: [subgraph()] });
  assert.deepEqual(some.getType('_Entity').getTypes().map(String), ['Cat', 'Cup']);
  const none = await schemaOf({}, { typeDefs: `${LINK} ${STUB}`, plugins: [subgraph()] });
  assert.deepEqual(
    [none.getType('_Entity'), Object.keys(none.getQueryType().getFields())],
    [undefined, ['_service']],
  );
});

test('__resolveReference on an unresolvable key is a warning', async (t) => {
  const resolvers = { Stub: { __resolveReference: () => null } };
  const { warnings } = await withWarnings(
    t,
    { 'schema/a.graphql': `${LINK}\n${STUB}` },
    { resolvers, plugins: [subgraph()] },
  );
  assert.match(
    warnings,
    /Stub\.__resolveReference never runs, since each @key of Stub has resolvable: false\.[^]*a\.graphql:2:11/,
  );
});
