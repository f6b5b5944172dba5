import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MapperKind, mapSchema } from '@graphql-tools/utils';
import { loadSchema } from 'graphfold';
import { auth } from 'graphfold/auth';
import { rateLimit } from 'graphfold/rate-limit';
import { GraphQLError, graphqlSync } from 'graphql';
import { testOnEachPath } from '../support/paths.js';
import { problemsOf, withWarnings } from '../support/project.js';
import { codesOf, serve } from '../support/server.js';

const LIMITED = ['RATE_LIMITED'];
const limit = (max, more = '') => `@rateLimit(max: ${max}, window: "1m" ${more})`;
const byHeader = () => rateLimit({ key: (_context, req) => req.headers.who });
const aliases = (count, field) =>
  Array.from({ length: count }, (_, index) => `a${index}: ${field}`).join(' ');
const passedOf = ({ data }) => Object.values(data).filter((value) => value !== null).length;

testOnEachPath('aliases, batches and many clients at once never get past max', async (t, serve) => {
  let runs = 0;
  const api = await serve({
    typeDefs: `type Query { _: Int } type Mutation { login(email: String!): Int ${limit(5, 'by: ["email"]')} }`,
    rootValue: { login: async () => ++runs },
    batching: true,
    plugins: [byHeader()],
  });
  const query = `mutation { ${aliases(100, 'login(email: "a@b.c")')} }`;
  const replies = await Promise.all(['x', 'y', 'z'].map((who) => api.post([{ query }, { query }], { who })));
  assert.deepEqual([runs, replies.map(({ status }) => status)], [5, [200, 200, 200]]);
  const { path, extensions } = replies[0].body[0].errors.at(-1);
  assert.deepEqual([path, extensions.code, extensions.retryAfter > 0], [['a99'], 'RATE_LIMITED', true]);
  assert.deepEqual(await api.ask('mutation { login(email: "other") }'), { data: { login: 6 } });
});

testOnEachPath(
  'each item of a list counts, on an interface together and on a type by field',
  async (t, serve) => {
    const item = (__typename) => ({ __typename, id: 1, a: 1, b: 1 });
    const api = await serve({
      typeDefs: `
      interface Node { id: Int ${limit(3)} }
      type A implements Node ${limit(9)} { id: Int }
      type B implements Node { id: Int }
      type C ${limit(1)} { a: Int, b: Int }
      type Query { nodes: [Node], cs: [C] }`,
      rootValue: { nodes: ['A', 'B', 'A', 'B'].map(item), cs: ['C', 'C'].map(item) },
      context: () => ({}),
      plugins: [rateLimit()],
    });
    assert.deepEqual((await api.ask('{ nodes { id } cs { a b } }')).data, {
      nodes: [{ id: 1 }, { id: 1 }, { id: 1 }, { id: null }],
      cs: [
        { a: 1, b: 1 },
        { a: null, b: null },
      ],
    });
  },
);

test('spellings of a value share its count, and no key shows it', async (t) => {
  const options = (store) => ({
    typeDefs: `
      input Login { email: String = "ann@example.com" }
      type Query { login(input: Login = {}): Int ${limit(1, 'by: "input.email"')} }`,
    rootValue: { login: 1 },
    plugins: [rateLimit({ store })],
  });
  const api = await serve(t, options());
  const ask = (email, to = api) =>
    to.ask('query ($input: Login) { login(input: $input) }', { input: { email } });
  assert.equal(codesOf(await api.ask('{ login }')), undefined);
  for (const email of [
    undefined,
    'ANN@example.com',
    ' ann@example.com\n',
    'a\u200bnn@example.com',
    'ａnñ@example.com',
    `ann@example.com${' '.repeat(9000)}`,
  ])
    assert.deepEqual(codesOf(await ask(email)), LIMITED, email);
  const long = 'x'.repeat(9000);
  for (const email of ['bob@example.com', null, `${long}1`, `${long}2`])
    assert.equal(codesOf(await ask(email)), undefined);
  assert.deepEqual(codesOf(await api.ask('{ login(input: null) }')), LIMITED);

  const keys = [];
  await ask(long, await serve(t, options({ charge: ([{ key }]) => (keys.push(key), 0) })));
  assert.match(keys.join(), /^\{login\}:Query:1:60000:input\.email:[\w-]{22}$/);
});

test('several limits are charged together, and perClient chooses who shares a count', async (t) => {
  const api = await serve(t, {
    typeDefs: `type Query {
      both(n: Int): Int ${limit(1, 'by: ["n"]')} ${limit(2)}
      own(n: Int): Int ${limit(1, 'by: ["n"], perClient: true')}
      all(n: Int): Int ${limit(1, 'perClient: false')}
    }`,
    rootValue: { both: 1, own: 1, all: 1 },
    plugins: [byHeader()],
  });
  for (const [field, calls, expected] of [
    ['both', 'x1 x1 y1 x2 x3 y3', [1, 0, 0, 1, 0, 1]],
    ['own', 'x1 x1 y1 x2', [1, 0, 1, 1]],
    ['all', 'x1 y2', [1, 0]],
  ]) {
    const passed = [];
    for (const [who, n] of calls.split(' '))
      passed.push(passedOf(await api.ask(`{ ${field}(n: ${n}) }`, {}, { who })));
    assert.deepEqual(passed, expected, field);
  }
});

testOnEachPath('subscribing counts, and events count only for the fields in them', async (t, serve) => {
  const { endpoint } = await serve({
    typeDefs: `type Query { _: Int } type Tick { n: Int ${limit(2)} } type Subscription { tick: Tick ${limit(1)} }`,
    rootValue: {
      async *tick() {
        for (const n of [1, 2, 3]) yield { tick: { n } };
      },
    },
    plugins: [byHeader()],
  });
  const events = [];
  const request = { query: 'subscription { tick { n } }', headers: { who: 'x' } };
  for await (const { data } of await endpoint.subscribe(request)) events.push(data.tick.n);
  for await (const result of await endpoint.subscribe(request)) events.push(codesOf(result));
  assert.deepEqual(events, [1, 2, null, LIMITED]);
});

for (const order of ['before', 'after']) {
  test(`a refusal by @auth does not count, with auth() ${order}`, async (t) => {
    const plugins = [
      auth({ user: ({ headers: { who } }) => who && { sub: who, roles: [who] } }),
      rateLimit(),
    ];
    const api = await serve(t, {
      typeDefs: `type Query { send: Int @auth(roles: ["admin"]) ${limit(2, 'perClient: false')} }`,
      rootValue: { send: 1 },
      plugins: order === 'before' ? plugins : plugins.toReversed(),
    });
    const ask = async (headers) => codesOf(await api.ask(`{ ${aliases(3, 'send')} }`, {}, headers));
    assert.deepEqual(await ask({}), Array(3).fill('UNAUTHENTICATED'));
    assert.deepEqual(await ask({ who: 'guest' }), Array(3).fill('FORBIDDEN'));
    assert.deepEqual(await ask({ who: 'admin' }), LIMITED);
  });
}

test("an @auth of one's own opens no way around a limit", async (t) => {
  const api = await serve(t, {
    typeDefs: `directive @auth on FIELD_DEFINITION type Query { guess: Int @auth ${limit(2)} }`,
    rootValue: {
      guess() {
        throw new GraphQLError('Wrong.', { extensions: { code: 'FORBIDDEN' } });
      },
    },
    plugins: [rateLimit()],
  });
  assert.deepEqual(codesOf(await api.ask(`{ ${aliases(3, 'guess')} }`)), [
    'FORBIDDEN',
    'FORBIDDEN',
    ...LIMITED,
  ]);
});

const mapFields = (change) => (schema) => mapSchema(schema, { [MapperKind.OBJECT_FIELD]: change });
for (const [name, transform, field = 'ping'] of [
  ['changes nothing', (schema) => schema],
  [
    'wraps',
    mapFields((old) => ({
      ...old,
      resolve: (...call) => Promise.resolve().then(() => old.resolve(...call)),
    })),
  ],
  ['replaces', mapFields((old) => ({ ...old, astNode: undefined, resolve: () => 1 }))],
  ['renames and replaces', mapFields((old) => ['pong', { ...old, resolve: () => 1 }]), 'pong'],
]) {
  test(`each call counts once after a transform that ${name}`, async (t) => {
    const api = await serve(t, {
      typeDefs: `type Query { ping: Int ${limit(4)} }`,
      resolvers: { Query: { ping: () => 1 } },
      plugins: [rateLimit()],
      transform,
    });
    assert.equal(passedOf(await api.ask(`{ ${aliases(9, field)} }`)), 4);
  });
}

test('audiences share a count', async (t) => {
  const api = await serve(t, {
    typeDefs: `type Query { ping: Int ${limit(1)}, hidden: Int @visible(to: ["staff"]) }`,
    rootValue: { ping: 1, hidden: 1 },
    audience: ({ req }) => req.headers.audience,
    plugins: [rateLimit()],
  });
  assert.equal(passedOf(await api.ask('{ ping hidden }', {}, { audience: 'staff' })), 2);
  assert.deepEqual(codesOf(await api.ask('{ ping }')), LIMITED);
});

test('counting is synchronous, and a flood of keys resets no count', async (t) => {
  t.mock.timers.enable({ apis: ['Date'] });
  const schema = await loadSchema({
    typeDefs: `type Query { ping(n: Int): Int ${limit(2, 'by: ["n"]')} }`,
    resolvers: { Query: { ping: () => 1 } },
    plugins: [rateLimit()],
  });
  const ask = (n, count) =>
    passedOf(graphqlSync({ schema, source: `{ ${aliases(count, `ping(n: ${n})`)} }` }));
  const { resolve } = schema.getQueryType().getFields().ping;
  assert.equal(ask(-1, 1), 1);
  for (let n = 0; n < 100_000; n++) resolve({}, { n }, undefined, {});
  t.mock.timers.tick(30_000);
  assert.deepEqual([ask(-1, 3), ask(0, 3)], [1, 1]);
  assert.equal(ask(-2, 3), 2, 'a key for which there is no room is counted');
  t.mock.timers.tick(30_000);
  assert.deepEqual([ask(-1, 3), ask(-2, 3)], [2, 0], 'and stays so when there is room again');
});

test('a use that could have no effect stops start-up', async () => {
  const schema = `input In { a: Int, all: [Int] }
    interface Lonely { id: Int ${limit(1)} }
    type Query {
      a: Int ${limit(0)}
      b: Int @rateLimit(max: 1, window: "soon")
      c(email: String): Int ${limit(1, 'by: ["emial"]')}
      d(in: In): Int ${limit(1, 'by: ["in"]')}
      e(in: In): Int ${limit(1, 'by: ["in.all"]')}
      f(in: In): Int ${limit(1, 'by: ["in.a.b"]')}
      g: Int ${limit(1, 'by: []')}
    }`;
  const problems = (text) => problemsOf({ 'schema/a.graphql': text }, { plugins: [rateLimit()] });
  const found = await problems(schema);
  assert.equal(found[0][1], 'schema/a.graphql:2:32');
  assert.deepEqual(
    found.map(([message]) => message.replace('@rateLimit on ', '')),
    [
      'Lonely.id would have no effect, since no type implements Lonely.',
      'Query.a has the max 0.',
      'Query.b has the window "soon".',
      'Query.c is by "emial", but there is no argument or input field "emial".',
      'Query.d is by "in", which is an input object.',
      'Query.e is by "in.all", but "all" is a list, which a client could vary at will.',
      'Query.f is by "in.a.b", but there is no argument or input field "b".',
      'Query.g has an empty "by".',
    ],
  );
  const own = await problems(`
    directive @rateLimit(limit: Int) on FIELD_DEFINITION | ARGUMENT_DEFINITION
    type Query { a: Int @rateLimit(limit: 1), b(n: Int @rateLimit): Int }`);
  assert.deepEqual(
    own.map(([message]) => message),
    [
      '@rateLimit on Query.a has "limit", which the plugin does not know.',
      '@rateLimit would have no effect here.',
    ],
  );
});

test('a plugin with nothing to limit is warned of', async (t) => {
  const options = { typeDefs: 'type Query { a: Int }', rootValue: { a: 1 }, plugins: [rateLimit()] };
  assert.match((await withWarnings(t, {}, options)).warnings, /limits nothing/);
});

test('spellings of a number or a UUID share a count, as do values that a handler makes equal', async (t) => {
  let handled = 0;
  const { ask } = await serve(t, {
    typeDefs: `directive @digits on ARGUMENT_DEFINITION
      type Query { byId(id: ID): Int ${limit(1, 'by: "id"')}  byPhone(phone: String @digits): String ${limit(1, 'by: "phone"')} }`,
    rootValue: { byId: 1, byPhone: ({ phone }) => phone },
    directives: { digits: { input: () => (text) => (handled++, text.replace(/\D/g, '')) } },
    plugins: [rateLimit()],
  });
  const uuid = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';
  for (const [first, ...others] of [
    ['7', '007', '+7', '7.0', '7e0', '0x7'],
    [uuid, `{${uuid}}`, uuid.replaceAll('-', '')],
    ['9007199254740993'],
    ['9007199254740992'],
  ]) {
    assert.equal(codesOf(await ask(`{ byId(id: "${first}") }`)), undefined, first);
    for (const id of others) assert.deepEqual(codesOf(await ask(`{ byId(id: "${id}") }`)), LIMITED, id);
  }
  assert.deepEqual([await ask('{ byPhone(phone: "12-34") }'), handled], [{ data: { byPhone: '1234' } }, 1]);
  assert.deepEqual(codesOf(await ask('{ byPhone(phone: "(12) 3/4") }')), LIMITED);
});
