import assert from 'node:assert/strict';
import { test } from 'node:test';
import { graphfold } from 'graphfold';
import { GraphQLError, versionInfo } from 'graphql';
import { testOnEachPath } from '../support/paths.js';
import { codesOf, serve } from '../support/server.js';
import { TRANSPORTS, watch } from '../support/streams.js';

class Refusal extends Error {}
const fail = (error) => () => {
  throw error;
};
const refuse = fail(new Refusal('inner words'));
const SHOWN = { message: 'Refused.', extensions: { code: 'REFUSED' } };
const mapper = (http) => (error) =>
  error instanceof Refusal
    ? new GraphQLError('Refused.', { extensions: { code: 'REFUSED', http } })
    : undefined;

testOnEachPath(
  'mapError gets only what would be masked, once, and the field keeps its place',
  async (t, start) => {
    const crash = new Error('secret');
    const mapError = t.mock.fn(mapper());
    const { ask, logged } = await start({
      typeDefs: 'type Query { a: Int, crash: Int, text: Int, own: Int }',
      rootValue: { a: refuse, crash: fail(crash), text: fail('text'), own: fail(new GraphQLError('Own.')) },
      mapError,
    });
    const { errors } = await ask('{ a b: a crash text own }');
    assert.deepEqual(errors.slice(0, 2), [
      { ...SHOWN, locations: [{ line: 1, column: 3 }], path: ['a'] },
      { ...SHOWN, locations: [{ line: 1, column: 5 }], path: ['b'] },
    ]);
    assert.deepEqual(
      errors.slice(2).map(({ message }) => message),
      ['Internal server error', 'Internal server error', 'Own.'],
    );
    assert.deepEqual(
      mapError.mock.calls.map((call) => call.arguments),
      [[new Refusal('inner words')], [crash], ['text']],
    );
    assert.deepEqual(
      logged.map(({ error }) => error),
      [crash, 'text'],
    );
  },
);

test('a mapped error of context sets the status, and formatError sees it with what was thrown', async (t) => {
  const { post, logged } = await serve(t, {
    typeDefs: 'type Query { a: Int }',
    rootValue: { a: 1 },
    context: refuse,
    mapError: mapper({ status: 401, headers: { 'www-authenticate': 'Bearer' } }),
    formatError: (formatted, error) => ({ ...formatted, message: `${formatted.message} ${error.message}` }),
    maskErrors: false,
  });
  const { status, headers, body } = await post({ query: '{ a }' });
  assert.deepEqual(
    [status, headers.get('www-authenticate'), body, logged],
    [401, 'Bearer', { errors: [{ ...SHOWN, message: 'Refused. inner words' }] }, []],
  );
});

const SUBSCRIBING = {
  typeDefs: 'type Query { a: Int } type Subscription { s: Int }',
  subscribe: async function* () {
    yield { s: 1 };
  },
};
const ORIGINS = {
  context: { context: refuse },
  "a plugin's context": { plugins: [{ name: 'p', context: async () => refuse() }] },
  beforeExecute: { plugins: [{ name: 'p', beforeExecute: refuse }] },
  afterExecute: { plugins: [{ name: 'p', afterExecute: refuse }] },
  'a validation rule': { validationRules: [refuse] },
  subscribe: { field: { subscribe: refuse } },
  'a source': {
    field: { subscribe: () => ({ [Symbol.asyncIterator]: () => ({ next: async () => refuse() }) }) },
  },
  "an event's resolver": { field: { resolve: refuse } },
};

for (const [origin, { field, ...options }] of Object.entries(ORIGINS)) {
  test(`mapError covers ${origin} on every transport`, async (t) => {
    const { typeDefs, subscribe } = SUBSCRIBING;
    const { url, endpoint, server, logged, ask } = await serve(t, {
      typeDefs,
      resolvers: { Query: { a: () => 1 }, Subscription: { s: { subscribe, ...field } } },
      mapError: mapper({ headers: { 'x-why': 'refused' } }),
      ...options,
    });
    endpoint.attach(server, '/graphql');
    const query = 'subscription { s }';
    const results = [];
    for (const connect of Object.values(TRANSPORTS))
      results.push(...(await watch(t, connect(url), query).ended()));
    for await (const result of await endpoint.subscribe({ query })) results.push(result);
    if (!field) results.push(await ask('{ a }'), await endpoint.execute({ query: '{ a }' }));
    assert.deepEqual(
      results.map(({ errors }) => errors.map(({ message, extensions }) => ({ message, extensions }))),
      Array.from({ length: field ? 3 : 5 }, () => [SHOWN]),
    );
    assert.deepEqual(logged, []);
  });
}

test(
  'mapError covers deferred and streamed parts',
  { skip: versionInfo.major < 17 && 'needs graphql 17' },
  async (t) => {
    const { post, logged } = await serve(t, {
      typeDefs: `directive @defer(if: Boolean! = true, label: String) on FRAGMENT_SPREAD | INLINE_FRAGMENT
      directive @stream(if: Boolean! = true, label: String, initialCount: Int! = 0) on FIELD
      type Query { a: Int, soft: Int, hard: Int!, list: [Int] }`,
      rootValue: {
        a: 1,
        soft: refuse,
        hard: refuse,
        async *list() {
          yield 1;
          refuse();
        },
      },
      mapError: mapper({ headers: { 'x-why': 'refused' } }),
    });
    for (const accept of ['multipart/mixed', 'multipart/mixed; deferSpec=20220824', 'text/event-stream']) {
      for (const part of ['... @defer { soft }', '... @defer { hard }', 'list @stream(initialCount: 1)']) {
        const { text } = await post({ query: `{ a ${part} }` }, { accept });
        assert.match(text, /"hasNext":true[^]*"message":"Refused\."[^]*"extensions":\{"code":"REFUSED"\}/);
      }
    }
    assert.deepEqual(logged, []);
  },
);

test('a mapError that throws or returns something odd masks, and both errors are logged', async (t) => {
  const odd = (kind) => `mapError must return a GraphQLError or nothing, but returned ${kind}.`;
  for (const [mapError, fault] of [
    [fail(new GraphQLError('inner words')), 'mapError threw.'],
    [(error) => error, odd('another kind of Error')],
    [({ message }) => ({ message }), odd('an object')],
    [({ message }) => message, odd('a string')],
    [async () => refuse(), odd('a promise')],
  ]) {
    for (const [options, expected] of [
      [{}, 200],
      [{ context: refuse }, 500],
    ]) {
      const { post, logged } = await serve(t, {
        typeDefs: 'type Query { a: Int }',
        rootValue: { a: refuse },
        mapError,
        ...options,
      });
      const { status, body, text } = await post({ query: '{ a }' });
      assert.deepEqual(
        [status, codesOf(body), text.includes('inner')],
        [expected, ['INTERNAL_SERVER_ERROR'], false],
      );
      assert.deepEqual(
        logged.map(({ error }) => error.message),
        [fault, 'inner words'],
      );
      assert.equal(body.errors[0].extensions.id, logged[1].id);
    }
  }
});

test('mapError must be a function', async () => {
  await assert.rejects(
    graphfold({ typeDefs: 'type Query { a: Int }', mapError: {} }),
    /"mapError".*function/,
  );
});
