import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { run } from '../support/cli.js';
import { makeProject, refusalOf } from '../support/project.js';
import { codesOf, serve } from '../support/server.js';

const OPTIONS = {
  typeDefs: 'type Query { a: Int, cup: Cup } type Cup { ml: Int }',
  rootValue: { a: 1, cup: { ml: 2 } },
};
const hashed = (text) => ({
  persistedQuery: { version: 1, sha256Hash: createHash('sha256').update(text).digest('hex') },
});
const ONE = { data: { a: 1 } };

for (const [name, documents] of Object.entries({
  "Relay's map": { k: '{ a }' },
  "Apollo's manifest": {
    format: 'apollo-persisted-query-manifest',
    version: 1,
    operations: [{ id: 'k', body: '{ a }' }],
  },
  'a file': join(makeProject({ 'm.json': '\uFEFF{ "k": "{ a }" }' }), 'm.json'),
  'a function': async (id) => (id === 'k' ? '{ a }' : undefined),
})) {
  test(`documents from ${name}, and only those`, async (t) => {
    const { post, get } = await serve(t, { ...OPTIONS, persisted: { documents, only: true } });
    for (const request of [
      { documentId: 'k' },
      { doc_id: 'k' },
      { id: 'k' },
      { queryId: 'k' },
      { extensions: { persistedQuery: { version: 1, sha256Hash: 'k' } } },
    ]) {
      assert.deepEqual((await post(request)).body, ONE);
    }
    for (const name of ['documentId', 'doc_id']) assert.deepEqual((await get({ [name]: 'k' })).body, ONE);
    for (const id of ['other', 'constructor', '__proto__']) {
      assert.deepEqual(codesOf((await post({ id })).body), ['PERSISTED_QUERY_NOT_FOUND']);
    }
    const query = '{ cup { ml } }';
    for (const request of [{ query }, { query, id: 'k' }, { query, extensions: hashed(query) }]) {
      assert.deepEqual(codesOf((await post(request)).body), ['PERSISTED_QUERY_REQUIRED']);
    }
  });
}

test('the number of a request hides neither a hash nor an id', async (t) => {
  const extensions = hashed('{ a }');
  const numbered = { 1: '{ cup { ml } }' };
  const documents = { ...numbered, k: '{ a }', [extensions.persistedQuery.sha256Hash]: '{ a }' };
  const { post } = await serve(t, { ...OPTIONS, persisted: { documents, only: true } });
  for (const request of [
    { id: 1, extensions },
    { id: 2, extensions },
    { id: 2, extensions, query: '{ a }' },
    { documentId: 'other', extensions },
    { id: 1, doc_id: 'k' },
    { id: 2, queryId: 'k' },
    { id: 'k', extensions: hashed('other') },
  ]) {
    assert.deepEqual((await post(request)).body, ONE, JSON.stringify(request));
  }
  assert.deepEqual(codesOf((await post({ id: 1, doc_id: 'other' })).body), ['PERSISTED_QUERY_NOT_FOUND']);

  const automatic = await serve(t, { ...OPTIONS, persisted: { documents: numbered, automatic: true } });
  await automatic.post({ query: '{ a }', extensions });
  assert.deepEqual((await automatic.post({ id: 1, extensions })).body, ONE);
});

test('a text beside its id may differ in layout and in the order of definitions, and in nothing else', async (t) => {
  const [operation, fragment] = [
    'query Q($b: Boolean! = true) { ...F }',
    'fragment F on Query { a @include(if: $b) }',
  ];
  const documents = { k: `${operation} ${fragment}` };
  const { post } = await serve(t, { ...OPTIONS, persisted: { documents, only: true } });
  assert.deepEqual((await post({ id: 'k', query: `${fragment}\n# note\n${operation},` })).body, ONE);
  for (const query of [
    operation,
    documents.k.replace('true', 'false'),
    `${documents.k} query R { a }`,
    `${documents.k} query`,
    `${documents.k} "`,
    documents.k + ' '.repeat(1000),
  ]) {
    assert.deepEqual(codesOf((await post({ id: 'k', query })).body), ['PERSISTED_QUERY_REQUIRED'], query);
  }
});

test('automatic: the hash is checked, and only valid text is stored', async (t) => {
  const store = new Map();
  const { post } = await serve(t, { ...OPTIONS, persisted: { automatic: { store } } });
  const missing = await post({ extensions: hashed('{ a }') });
  assert.deepEqual(
    [missing.body.errors[0].message, missing.headers.get('cache-control')],
    ['PersistedQueryNotFound', 'no-store'],
  );
  assert.deepEqual(codesOf((await post({ query: '{ cup { ml } }', extensions: hashed('{ a }') })).body), [
    'PERSISTED_QUERY_HASH_MISMATCH',
  ]);
  await post({ query: '{ nope }', extensions: hashed('{ nope }') });
  assert.equal(store.size, 0);
  assert.deepEqual((await post({ query: '{ a }', extensions: hashed('{ a }') })).body, ONE);
  assert.deepEqual((await post({ extensions: hashed('{ a }') })).body, ONE);
  assert.deepEqual([...store.values()], ['{ a }']);
});

test('automatic: the store is bounded in bytes', async (t) => {
  const { post } = await serve(t, { ...OPTIONS, persisted: { automatic: { maxBytes: 5000 } } });
  const texts = Array.from({ length: 10 }, (_, index) => `{ a } # ${index} ${'x'.repeat(500)}`);
  for (const query of texts) await post({ query, extensions: hashed(query) });
  assert.deepEqual(codesOf((await post({ extensions: hashed(texts[0]) })).body), [
    'PERSISTED_QUERY_NOT_FOUND',
  ]);
  assert.deepEqual((await post({ extensions: hashed(texts[9]) })).body, ONE);
});

test('automatic: a failing store is logged, and clients are still served', async (t) => {
  const down = () => Promise.reject(new Error('down'));
  const { post, logged } = await serve(t, {
    ...OPTIONS,
    persisted: { automatic: { store: { get: down, set: down } } },
  });
  assert.deepEqual(codesOf((await post({ extensions: hashed('{ a }') })).body), [
    'PERSISTED_QUERY_NOT_FOUND',
  ]);
  assert.deepEqual((await post({ query: '{ a }', extensions: hashed('{ a }') })).body, ONE);
  assert.equal(logged.length, 2);
});

test('without the option a hash alone is not supported, and bad settings stop start-up', async (t) => {
  const { post } = await serve(t, OPTIONS);
  assert.equal(
    (await post({ extensions: hashed('{ a }') })).body.errors[0].message,
    'PersistedQueryNotSupported',
  );
  assert.deepEqual((await post({ id: 'Name', query: '{ a }', extensions: hashed('{ a }') })).body, ONE);
  const messageOf = async (persisted, files = {}) =>
    (await refusalOf(files, { ...OPTIONS, persisted })).message;
  assert.match(await messageOf({ only: true }), /would refuse every request/);
  assert.match(await messageOf({ only: true, automatic: true, documents: {} }), /Keep one/);
  assert.match(await messageOf({ documents: { k: 1 } }), /no text for the id "k"/);
  assert.match(await messageOf({ documents: 'm.json' }, { 'm.json': '{' }), /not valid JSON.*\n {2}m\.json/);
});

test('graphfold persist writes a manifest that the endpoint serves', async (t) => {
  const folder = makeProject({
    'schema/a.graphql': OPTIONS.typeDefs,
    'client/ops.graphql': 'query A { a } query Cup { cup { ...Parts } }',
    'client/deep/parts.gql': 'fragment Parts on Cup { ml }',
    'bad/ops.graphql': 'query A { nope }\n{ a }',
    'package.json': '{}',
  });
  assert.equal((await run(folder, ['persist', 'client', '--add-typename'])).code, 0);
  const documents = join(folder, 'persisted-query-manifest.json');
  const { operations } = JSON.parse(readFileSync(documents, 'utf8'));
  assert.deepEqual(
    operations.map(({ name, type }) => `${type} ${name}`),
    ['query A', 'query Cup'],
  );
  const { post } = await serve(t, { ...OPTIONS, persisted: { documents, only: true } });
  assert.deepEqual((await post({ extensions: hashed(operations[1].body) })).body, {
    data: { cup: { ml: 2, __typename: 'Cup' } },
  });

  const bad = await run(folder, ['persist', 'bad']);
  assert.equal(bad.code, 1);
  assert.match(
    bad.stderr,
    /needs a name.*\n {2}bad\/ops\.graphql:2:1[^]*"nope".*\n {2}bad\/ops\.graphql:1:11/,
  );
  assert.equal((await run(folder, ['persist', 'client', '--out', 'package.json'])).code, 1);
  assert.equal(readFileSync(join(folder, 'package.json'), 'utf8'), '{}');
});

for (const only of [false, true]) {
  test(`an id that is invalid for the audience is an unknown id, with only: ${only}`, async (t) => {
    const documents = {
      field: '{ secret }',
      root: 'mutation ($secretId: ID!) { secretWipe(id: $secretId) }',
      rootless: 'mutation { secretWipe }',
      broken: '{ a } secret',
      open: '{ a }',
    };
    const { post, get, logged } = await serve(t, {
      typeDefs: `type Query { a: Int, secret: Int @visible(to: ["staff"]), deal: Int @visible(to: ["partner"]) }
        type Mutation { secretWipe(id: ID): Int @visible(to: ["staff"]) }`,
      rootValue: { a: 1, secret: 2, deal: 3, secretWipe: 4 },
      audience: ({ req }) => req.headers.audience,
      persisted: { documents, only },
    });
    const seen = ({ status, headers, text }) => [status, headers.get('cache-control'), text];
    const refused = ['field', 'root', 'rootless', 'broken'];
    for (const audience of ['public', 'partner']) {
      for (const ask of [
        (documentId) => post({ documentId }, { audience }),
        (documentId) => get({ documentId }, { audience }),
        (documentId) => post({ documentId, query: documents.field }, { audience }),
      ]) {
        const unknown = seen(await ask('unknown'));
        for (const id of refused) assert.deepEqual(seen(await ask(id)), unknown);
      }
      assert.deepEqual((await post({ documentId: 'open' }, { audience })).body, ONE);
    }
    assert.deepEqual((await post({ documentId: 'field' }, { audience: 'staff' })).body, {
      data: { secret: 2 },
    });
    assert.equal(logged.length, refused.length * 2);
    assert.equal(
      logged[0].error.message,
      'The persisted operation "field" is invalid for the public, and was answered as unknown: Cannot query field "secret" on type "Query".',
    );
  });
}

test('without audiences, an invalid persisted operation keeps its error', async (t) => {
  const { post, logged } = await serve(t, { ...OPTIONS, persisted: { documents: { k: '{ gone }' } } });
  const { errors } = (await post({ documentId: 'k' })).body;
  assert.deepEqual([errors[0].message, logged], ['Cannot query field "gone" on type "Query".', []]);
});
