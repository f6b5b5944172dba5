import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { test } from 'node:test';
import { MapperKind, mapSchema } from '@graphql-tools/utils';
import { GraphQLError } from 'graphql';
import { createClient } from 'graphql-ws';
import { auth } from 'graphfold/auth';
import { cache } from 'graphfold/cache';
import { WebSocket } from 'ws';
import { checkEvictions, serveShop } from '../support/cached-shop.js';
import { testOnEachPath } from '../support/paths.js';
import { problemsOf, refusalOf } from '../support/project.js';
import { until } from '../support/server.js';

const BOOK = '{ book(id: 1) { id title } }';

test('the strictest hint wins, and no hint means no caching', async (t) => {
  const shop = await serveShop(t);
  const skipping =
    'query ($no: Boolean!) { book(id: 1) { ...F } } fragment F on Book { stock @skip(if: $no) }';
  for (const [query, expected, variables] of [
    ['{ __typename book(id: 1) { title author { name } size { pages } } }', 'max-age=60, public'],
    ['{ book(id: 1) { stock } }', 'max-age=5, public'],
    ['{ longer { title } }', 'max-age=500, public'],
    ['{ longer { sequel { id } } }', 'max-age=60, public'],
    ['{ found { __typename } }', 'max-age=60, public'],
    [skipping, 'max-age=60, public', { no: true }],
    [skipping, 'max-age=5, public', { no: false }],
    ['{ book(id: 1) { mine } }', 'max-age=60, private'],
    ['{ book(id: 1) { reviews { stars } } }', 'no-store'],
    ['{ book(id: 1) { id } time }', 'no-store'],
    ['{ size { pages } }', 'no-store'],
    ['{ author { id } __schema { description } }', 'no-store'],
    ['{ echo(value: "bad") }', 'no-store'],
  ]) {
    const get = () => shop.get({ query, variables: JSON.stringify(variables ?? {}) });
    const first = await get();
    const before = shop.runs;
    const second = await get();
    assert.deepEqual(
      [
        first.headers.get('cache-control'),
        second.headers.get('cache-control'),
        shop.runs === before,
        second.body.data,
      ],
      [expected, expected, expected.endsWith('public'), first.body.data],
      query,
    );
  }
});

test('an entry ages and expires, and its ETag spares the body', async (t) => {
  const shop = await serveShop(t);
  t.mock.timers.enable({ apis: ['Date'], now: 1e12 });
  const etag = (await shop.get({ query: BOOK })).headers.get('etag');
  t.mock.timers.tick(59_000);
  const again = await shop.get({ query: BOOK }, { 'if-none-match': `"other", ${etag}` });
  assert.deepEqual(
    [again.status, again.text, again.headers.get('age'), again.headers.get('etag'), shop.runs],
    [304, '', '59', etag, 1],
  );
  assert.equal((await shop.post({ query: BOOK }, { 'if-none-match': etag })).status, 200);
  t.mock.timers.tick(1000);
  shop.books.get('1').title = 'Changed';
  const changed = await shop.get({ query: BOOK }, { 'if-none-match': etag });
  assert.deepEqual(
    [changed.status, changed.body.data.book.title, changed.headers.get('age')],
    [200, 'Changed', null],
  );
});

test('keys hold the operation, its variables and the audience', async (t) => {
  // Whatever it was parsed from, its JSON is the same.
  class Hidden {
    toJSON = () => '***';
  }
  const parseValue = (value) =>
    /^hidden/.test(value) ? new Hidden() : value === 'big' ? 1n : value === 'date' ? new Date(0) : value;
  const shop = await serveShop(t, undefined, {
    resolvers: { Any: { parseValue } },
    typeDefs: 'extend type Book { margin: Int @visible(to: ["staff"]) }',
    audience: ({ req }) => req.headers['x-audience'],
  });
  const query = 'query ($value: Any) { echo(value: $value) }';
  const values = [
    1,
    '1',
    'big',
    null,
    undefined,
    [1],
    { 0: 1 },
    'hidden 1',
    'hidden 2',
    'date',
    new Date(0).toISOString(),
    'x'.repeat(200),
    `${'x'.repeat(200)}y`,
  ];
  for (const expected of [false, true]) {
    for (const value of values) assert.equal(await shop.isHit(query, { value }), expected, String(value));
    assert.equal(await shop.isHit(query, { value: 1 }, { 'x-audience': 'staff' }), expected);
  }
  assert.equal(
    (await shop.get({ query: BOOK }, { 'x-audience': 'staff' })).headers.get('cache-control'),
    'max-age=60, private',
  );
  const two = 'query A { echo(value: 1) } query B { echo(value: 2) }';
  for (const [operationName, echo] of [
    ['A', '1'],
    ['B', '2'],
  ])
    assert.deepEqual((await shop.post({ query: two, operationName })).body, { data: { echo } });
});

test('what is private or guarded is kept for one session, and never outlives its token', async (t) => {
  const tokens = auth({ jwt: { secret: 'a secret that is long enough for HS256', algorithms: ['HS256'] } });
  const options = {
    plugins: [tokens],
    typeDefs: 'extend type Query { pay: String @auth(roles: ["hr"]) @cacheControl(maxAge: 600) }',
    resolvers: { Query: { pay: (_args, { user }) => user.sub } },
  };
  const as = async (sub, roles, expiresIn = 100) => ({
    authorization: `Bearer ${await tokens.signToken({ sub, roles }, { expiresIn })}`,
  });
  t.mock.timers.enable({ apis: ['Date'], now: 1e12 });
  const [ann, bo] = [await as('ann', ['hr']), await as('bo', ['hr'])];

  const without = await serveShop(t, undefined, options);
  assert.deepEqual(
    [await without.isHit('{ pay }', {}, ann), await without.isHit('{ pay }', {}, ann)],
    [false, false],
  );

  const shop = await serveShop(t, { session: async ({ user }) => user?.sub }, options);
  const { headers } = await shop.get({ query: '{ pay }' }, ann);
  assert.deepEqual(
    [headers.get('cache-control'), headers.get('vary')],
    ['max-age=100, private', 'Accept, Authorization, Cookie'],
  );
  assert.equal(await shop.isHit('{ pay }', {}, await as('ann', ['hr'], 500)), true);
  assert.deepEqual(await shop.ask('{ pay }', {}, bo), { data: { pay: 'bo' } });
  const codeFor = async (given) => (await shop.ask('{ pay }', {}, given)).errors[0].extensions.code;
  assert.deepEqual([await codeFor({}), await codeFor(await as('ann', []))], ['UNAUTHENTICATED', 'FORBIDDEN']);
  t.mock.timers.tick(101_000);
  assert.equal(await codeFor(ann), 'UNAUTHENTICATED');
});

test('a field stays private when a transform makes it anew', async (t) => {
  const transform = (schema) =>
    mapSchema(schema, { [MapperKind.OBJECT_FIELD]: ({ type, args, resolve }) => ({ type, args, resolve }) });
  const shop = await serveShop(t, undefined, { transform });
  for (const [field, scope] of [
    ['title', 'public'],
    ['mine', 'private'],
  ])
    assert.equal(
      (await shop.get({ query: `{ book(id: 1) { ${field} } }` })).headers.get('cache-control'),
      `max-age=60, ${scope}`,
    );
});

testOnEachPath('invalidate and mutations evict what they touch', async (t, serve) => {
  const shop = await serveShop(t, undefined, undefined, serve);
  await checkEvictions(shop, shop);
  await assert.rejects(
    shop.invalidate({ type: 'Bok' }),
    /"Bok", which holds no records. Did you mean Book\?/,
  );
  await assert.rejects(shop.invalidate('Book'), /takes \{ type, id \}/);
});

test('concurrent misses run once, unless that run fails', async (t) => {
  const shop = await serveShop(t);
  for (const [query, runs] of [
    [BOOK, 1],
    ['{ echo(value: "bad") }', 11],
  ]) {
    const release = shop.hold();
    const all = Promise.all(Array.from({ length: 10 }, () => shop.endpoint.execute({ query })));
    await until(() => shop.runs > (runs > 1 ? 1 : 0));
    release();
    assert.equal(new Set((await all).map(({ data }) => JSON.stringify(data))).size, 1);
    assert.equal(shop.runs, runs);
  }
});

test('a read that began before an eviction is neither stored nor shared after it', async (t) => {
  const shop = await serveShop(t);
  const release = shop.hold();
  const early = shop.ask(BOOK);
  await until(() => shop.runs === 1);
  shop.gate = undefined;
  await shop.ask('mutation { save(id: 1, title: "New") { id } }');
  assert.equal((await shop.ask(BOOK)).data.book.title, 'New');
  release();
  assert.equal((await early).data.book.title, 'Book 1');
  assert.deepEqual([(await shop.ask(BOOK)).data.book.title, shop.runs], ['New', 2]);
});

test('the store keeps to maxBytes, and what is in use stays', async (t) => {
  const shop = await serveShop(t, { maxBytes: 20_000 });
  const isHit = (value) => shop.isHit('query ($value: Any) { echo(value: $value) }', { value });
  await isHit('kept');
  for (let value = 0; value < 60; value++)
    assert.deepEqual([await isHit(value), await isHit('kept')], [false, true]);
  assert.deepEqual([await isHit(59), await isHit(0)], [true, false]);
  assert.deepEqual(
    [await isHit('x'.repeat(6000)), await isHit('x'.repeat(6000)), await isHit(59)],
    [false, false, true],
  );
});

test('batches, persisted operations and WebSockets share the entries', async (t) => {
  const shop = await serveShop(t, undefined, {
    batching: true,
    persisted: { documents: { one: BOOK }, automatic: true },
  });
  const expected = await shop.ask(BOOK);
  assert.deepEqual((await shop.get({ documentId: 'one' })).body, expected);
  const sha256Hash = createHash('sha256').update(BOOK).digest('hex');
  assert.deepEqual(
    (await shop.post({ query: BOOK, extensions: { persistedQuery: { version: 1, sha256Hash } } })).body,
    expected,
  );
  shop.endpoint.attach(shop.server);
  const client = createClient({ url: shop.url.replace('http', 'ws'), webSocketImpl: WebSocket });
  t.after(() => client.dispose());
  assert.deepEqual((await client.iterate({ query: BOOK }).next()).value, expected);
  assert.match((await shop.post({ query: BOOK }, { accept: 'text/event-stream' })).text, /"title":"Book 1"/);
  assert.equal(shop.runs, 1);

  for (const [query, control] of [
    ['{ book(id: 1) { mine stock } }', /^max-age=[45], private$/],
    ['{ time }', /^null$/],
  ]) {
    const { body, headers } = await shop.post([{ query: BOOK }, { query }]);
    assert.deepEqual(body[0], expected);
    assert.match(String(headers.get('cache-control')), control);
  }
  await client.iterate({ query: 'mutation { save(id: 1) { id } }' }).next();
  assert.equal(await shop.isHit(BOOK), false);
});

test("other plugins have their say on a hit, whatever their order, and an app's headers are heeded", async (t) => {
  let count = 0;
  const other = {
    name: 'other',
    beforeExecute({ req, setHeader }) {
      if (req.headers['x-do'] === 'refuse') throw new GraphQLError('Refused.');
      if (req.headers['x-do'] === 'cookie') setHeader('set-cookie', 'a=b');
      if (req.headers['x-do'] === 'own') setHeader('cache-control', 'no-cache');
    },
    afterExecute(result, { req }) {
      if (req.headers['x-do'] === 'fail') throw new GraphQLError('Failed.');
      if (result.data) result.data.book.title += '!';
      return { ...result, extensions: { count: ++count } };
    },
  };
  const shop = await serveShop(t, undefined, { plugins: [other] });
  await shop.ask(BOOK);
  assert.deepEqual(await shop.ask(BOOK), {
    data: { book: { id: '1', title: 'Book 1!' } },
    extensions: { count: 2 },
  });
  for (const [action, control] of Object.entries({
    refuse: 'no-store',
    fail: 'no-store',
    cookie: 'max-age=60, private',
    own: 'no-cache',
  }))
    assert.equal((await shop.get({ query: BOOK }, { 'x-do': action })).headers.get('cache-control'), control);
  assert.equal(shop.runs, 1);
});

test('a store that fails or hangs is bypassed, and is told of the evictions that it missed', async (t) => {
  const logged = t.mock.method(console, 'error', () => {});
  const evicted = [];
  let isDown = true;
  const store = {
    read: () =>
      isDown
        ? new Promise(() => {})
        : { stamp: 0, entry: { json: Buffer.from('{"data":"stored"}'), madeAt: Date.now(), maxAge: 9 } },
    write() {},
    evict: (tags) => (isDown ? assert.fail('Down.') : void evicted.push(...tags)),
  };
  const shop = await serveShop(t, { store });
  assert.equal((await shop.ask(BOOK)).data.book.id, '1');
  await shop.invalidate({ type: 'Book' });
  isDown = false;
  await until(async () => (await shop.ask(BOOK)).data === 'stored');
  // The tag is a part of the format of stores.
  assert.deepEqual([evicted, logged.mock.callCount()], [[2348], 1]);
});

test('a hint that could have no effect stops start-up', async () => {
  const schema = `type Query @cacheControl(maxAge: 1) {
  a: Int @cacheControl
  b: Int @cacheControl(maxAge: -1)
  c: A @cacheControl(inheritMaxAge: true)
}
type A @cacheControl(maxAge: 1, inheritMaxAge: true) { a: Int }
type Mutation { a: Int @cacheControl(maxAge: 1) }`;
  const files = { 'schema/a.graphql': schema };
  assert.deepEqual(await problemsOf(files, { plugins: [cache()] }), [
    ['@cacheControl on Query would have no effect on its fields.', 'schema/a.graphql:1:12'],
    ['@cacheControl on Query.a says nothing.', 'schema/a.graphql:2:10'],
    ['@cacheControl on Query.b has the maxAge -1.', 'schema/a.graphql:3:10'],
    ['@cacheControl on Query.c has nothing to inherit from.', 'schema/a.graphql:4:8'],
    ['@cacheControl on A has both maxAge and inheritMaxAge.', 'schema/a.graphql:6:8'],
    [
      '@cacheControl on Mutation.a would have no effect, since only queries are cached.',
      'schema/a.graphql:7:24',
    ],
  ]);
  assert.match((await refusalOf(files)).message, /add cache\(\) from "graphfold\/cache"/);
  assert.throws(() => cache({ store: new Map() }), /read, write and evict/);
});
