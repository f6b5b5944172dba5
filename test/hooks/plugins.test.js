import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadSchema } from 'graphfold';
import { graphql, GraphQLError } from 'graphql';
import { testOnEachPath } from '../support/paths.js';
import { plain, problemsOf } from '../support/project.js';
import { codesOf, serve } from '../support/server.js';

const BASE = { typeDefs: 'type Query { a: String @loud, old: Int, id: Int }', rootValue: { a: 'a', id: 1 } };

const everything = (seen = []) => ({
  name: 'everything',
  typeDefs: 'directive @loud on FIELD_DEFINITION extend type Query { who: String }',
  editSchema: (tree) =>
    tree.remove('Query', 'old').append('type Query { id: ID }', { onConflict: 'replace' }),
  resolvers: { Query: { who: (_root, _args, { who }) => who } },
  directives: { loud: () => (resolve) => resolve().toUpperCase() },
  middleware: { 'Query.a': (resolve) => `${resolve()}!` },
  context: async ({ req }) => (req.headers.who ? { who: req.headers.who } : undefined),
  validationRules: [
    (context) => ({ FragmentDefinition: () => context.reportError(new GraphQLError('No fragments.')) }),
  ],
  onOperation: ({ type, name }) => ({ end: (result) => seen.push([type, name, codesOf(result)]) }),
});

testOnEachPath('a plugin adds, changes, removes and observes', async (_t, start) => {
  const seen = [];
  const { ask } = await start({ ...BASE, plugins: [everything(seen)] });
  assert.deepEqual(await ask('query Q { a id who }', {}, { who: 'ann' }), {
    data: { a: 'A!', id: '1', who: 'ann' },
  });
  assert.match((await ask('{ old }')).errors[0].message, /Cannot query field "old"/);
  assert.equal((await ask('{ ...F } fragment F on Query { a }')).errors[0].message, 'No fragments.');
  const refused = [undefined, undefined, ['GRAPHQL_VALIDATION_FAILED']];
  assert.deepEqual(seen, [['query', 'Q', undefined], refused, refused]);
});

test('what a plugin adds to the context never reaches another request', async (t) => {
  const shared = Object.freeze({ database: 1 });
  const { ask } = await serve(t, { ...BASE, plugins: [everything()], context: () => shared });
  const replies = await Promise.all(
    [{ who: 'ann' }, {}, { who: 'bob' }, {}].map((headers) => ask('{ who }', {}, headers)),
  );
  assert.deepEqual(
    replies.map(({ data }) => data.who),
    ['ann', null, 'bob', null],
  );

  const instance = new (class Context {})();
  const careless = await serve(t, { ...BASE, plugins: [everything()], context: () => instance });
  await careless.ask('{ who }', {}, { who: 'ann' });
  assert.deepEqual(codesOf(await careless.ask('{ who }')), ['INTERNAL_SERVER_ERROR']);
});

test('in another server, a context with a req is extended too', async () => {
  const schema = await loadSchema({ ...BASE, plugins: [everything()] });
  const result = await graphql({
    schema,
    source: '{ a who }',
    contextValue: { req: { headers: { who: 'ann' } } },
  });
  assert.deepEqual(plain(result), { data: { a: 'A!', who: 'ann' } });
});

test('an observer sees a timeout, and its own failure is only logged', async (t) => {
  const seen = [];
  const broken = { name: 'broken', onOperation: () => Promise.reject(new Error('observer')) };
  const rootValue = { a: 'a', id: () => new Promise(() => {}) };
  const { ask, logged } = await serve(t, {
    ...BASE,
    rootValue,
    plugins: [broken, everything(seen)],
    limits: { timeoutMs: 20 },
  });
  assert.deepEqual(await ask('{ a }'), { data: { a: 'A!' } });
  await ask('{ id }');
  assert.deepEqual([seen[1][2], logged[0].error.message], [['LIMIT_EXCEEDED'], 'observer']);
});

test('a bad plugin is named', async () => {
  const messagesOf = async (plugin) =>
    (await problemsOf({}, { typeDefs: 'type Query { a: Int }', plugins: [plugin] })).map(
      ([message]) => message,
    );
  assert.deepEqual(await messagesOf({ name: 'p', typedefs: '' }), ['Unknown option "plugins.p.typedefs".']);
  assert.deepEqual(await messagesOf({ name: 'p', resolvers: { Query: { b() {} } } }), [
    'Query.b, in plugin:p, is not in the schema.',
  ]);
  assert.deepEqual(
    await messagesOf({ name: 'p', editSchema: (tree) => tree.append('type Query { a: ID }') }),
    ['In the plugin p: Query.a is declared with two different types.'],
  );
  assert.deepEqual(await messagesOf({ name: 'p', finishSchema: () => Promise.reject(new Error('No.')) }), [
    'The plugin p failed: No.',
  ]);
  assert.match((await messagesOf(() => {}))[0], /^plugins\[0\] is a function, but must be a plugin/);
});
