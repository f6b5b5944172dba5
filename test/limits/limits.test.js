import assert from 'node:assert/strict';
import { test } from 'node:test';
import { getIntrospectionQuery } from 'graphql';
import { CLI, startServer } from '../support/cli.js';
import { testOnEachPath } from '../support/paths.js';
import { makeProject } from '../support/project.js';
import { codesOf, serve, until } from '../support/server.js';

const range = (length, make) => Array.from({ length }, (_, index) => make(index));
const nest = (levels, field, leaf) => `${`{ ${field} `.repeat(levels)}{ ${leaf} }${' }'.repeat(levels)}`;
const limitOf = (body) => body.errors?.[0].extensions.limit;

const self = {
  a: 1,
  self: () => self,
  many: ({ n }) => range(n, () => self),
  grid: () => [[1, 2], Promise.resolve([3])],
};
self.endless = function* () {
  for (;;) yield 1;
};
const OPTIONS = {
  typeDefs:
    'scalar Any type Query { a(x: Any): Int, self: Query, many(n: Int!): [Query!], grid: [[Int]], endless: [Int] }',
  rootValue: self,
};

test('the default limits refuse by name, and allow what is just within them', async (t) => {
  const { ask, post } = await serve(t, OPTIONS);
  assert.deepEqual((await ask(nest(50, 'self', 'a'))).errors, [
    {
      message: 'The query is too deep; the limit is 50 (limits.depth).',
      extensions: { code: 'LIMIT_EXCEEDED', limit: 'depth', max: 50 },
    },
  ]);
  assert.equal((await ask(nest(49, 'self', 'a'))).errors, undefined);

  const chain = (length, body) =>
    `{ ...F0 } ${range(length, (n) => `fragment F${n} on Query { ${body(`...F${n + 1}`)} }`).join(' ')} fragment F${length} on Query { a }`;
  for (const [query, limit] of [
    [chain(50, (next) => `self { ${next} }`), 'depth'],
    [chain(40, (next) => `${next} ${next}`), 'fields'],
    [chain(40, (next) => `${next} ${next}`).replace('...F0', 'a'), 'fields'],
    [chain(5000, (next) => next), 'nesting'],
    [`{ a(x: ${'['.repeat(100_000)}) }`, 'nesting'],
    [`{ ${'a '.repeat(50_000)} }`, 'tokens'],
    [`{ a }${'#\n'.repeat(50_000)}`, 'tokens'],
  ]) {
    assert.equal(limitOf(await ask(query)), limit);
  }
  const brackets = '{'.repeat(500);
  assert.deepEqual(await ask(`{ a(x: ["\\"${brackets}", """\\"""${brackets}"""]) } # ${brackets}`), {
    data: { a: 1 },
  });
  assert.match((await ask('{ ...A } fragment A on Query { ...A ...A }')).errors[0].message, /within itself/);

  const withDepth = (levels) =>
    post(
      `{"query":"query($x: Any) { a(x: $x) }","variables":{"x":${'['.repeat(levels)}${']'.repeat(levels)}}}`,
    );
  assert.deepEqual((await withDepth(200)).body, { data: { a: 1 } });
  assert.equal(limitOf((await withDepth(201)).body), 'nesting');
  assert.equal(limitOf((await withDepth(500_000)).body), 'nesting');
});

test('limits can be changed and turned off', async (t) => {
  const { ask } = await serve(t, { ...OPTIONS, limits: { depth: false, tokens: 400, fields: 100 } });
  assert.equal((await ask(nest(99, 'self', 'a'))).errors, undefined);
  assert.equal(limitOf(await ask(nest(100, 'self', 'a'))), 'fields');
  assert.equal(limitOf(await ask(`{ a(x: [${'1.5 '.repeat(392)}]) }`)), 'tokens');
  assert.equal(limitOf(await ask(`{ a(x: [${'1.5 '.repeat(391)}]) }`)), undefined);
});

testOnEachPath('values counts every field and list item', async (_t, start) => {
  for (const [query, values] of [
    ['{ a b: a self { a } }', 4],
    ['{ many(n: 3) { a t: __typename ... on Query { a } } }', 10],
    ['{ grid }', 6],
    ['{ __schema { queryType { name kind } } }', 4],
  ]) {
    assert.equal(
      (await (await start({ ...OPTIONS, limits: { values } })).ask(query)).errors,
      undefined,
      query,
    );
    const refused = await (await start({ ...OPTIONS, limits: { values: values - 1 } })).ask(query);
    assert.deepEqual([limitOf(refused), refused.errors.length, refused.data], ['values', 1, null], query);
  }
});

testOnEachPath(
  'values stops endless lists and wide selections, and counts a batch as one',
  async (_t, start) => {
    const { ask, post } = await start({ ...OPTIONS, batching: true, limits: { values: 1000 } });
    assert.equal(limitOf(await ask('{ endless }')), 'values');
    assert.equal(
      limitOf(await ask(`{ many(n: 100) { ${range(20, (n) => `t${n}: __typename`).join(' ')} } }`)),
      'values',
    );
    assert.equal(limitOf(await ask('{ many(n: 50) { __schema { types { name } } } }')), 'values');
    const half = { query: '{ many(n: 300) { a } }' };
    assert.deepEqual((await post([half, half])).body.map(limitOf), [undefined, 'values']);
    assert.equal((await post(half)).body.data.many.length, 300);
  },
);

testOnEachPath('values stops a flood of errors', async (_t, start) => {
  let failures = 0;
  const failing = { a: () => new Error(`failure ${++failures}`) };
  const { ask, logged } = await start({
    ...OPTIONS,
    rootValue: { ...self, many: ({ n }) => range(n, () => failing) },
    limits: { values: 100_000 },
  });
  assert.equal((await ask('{ many(n: 1000) { a } }')).errors.length, 1000);
  assert.equal(limitOf(await ask('{ many(n: 1001) { a } }')), 'values');
  assert.equal(limitOf(await ask('{ many(n: 40000) { a } }')), 'values');
  assert.deepEqual([logged.length, failures < 5000], [1000, true]);
});

for (const compile of [false, true]) {
  test(`a runaway result is stopped in a small heap, and the next request is served (compile: ${compile})`, async (t) => {
    const folder = makeProject({
      'schema/a.graphql': 'type Query { ok: Int, friends(n: Int!): [Query!]!, later(n: Int!): [Query] }',
      'graphfold.config.mjs': `export default { compile: ${compile} };`,
      'resolvers/a.mjs': `
        const friends = (_, { n }) => Array.from({ length: n }, () => ({}));
        export const Query = { ok: () => 1, friends, later: async (...args) => { await new Promise(setImmediate); return friends(...args); } };`,
    });
    const { ask } = await startServer(t, folder, ['--max-old-space-size=512', CLI, 'serve']);
    for (const field of ['friends(n: 10)', 'later(n: 2)', 'later(n: 30)']) {
      // While what the last one began is still held, it is told to try again.
      const refusal = await until(async () => limitOf(await ask(nest(40, field, 'ok'))));
      assert.equal(refusal, 'values', field);
      assert.deepEqual(await ask('{ ok }'), { data: { ok: 1 } });
    }
  });
}

test('full introspection of 2,000 types passes the defaults', async (t) => {
  const fields = (n) =>
    range(12, (f) => `f${f}(first: Int = 1, after: ID): [T${(n + f) % 2000}!]!`).join(' ');
  const typeDefs = `type Query { t: T0 } ${range(2000, (n) => `type T${n} { ${fields(n)} }`).join(' ')}`;
  const { data, errors } = await (
    await serve(t, { typeDefs, rootValue: { t: null } })
  ).ask(getIntrospectionQuery());
  assert.deepEqual(
    [errors, data.__schema.types.filter(({ name }) => /^T\d/.test(name)).length],
    [undefined, 2000],
  );
});

test('cost follows @cost and @listSize, with variables', async (t) => {
  const { ask } = await serve(t, {
    typeDefs: `
      type Query {
        users(max: Int, by: Filter @cost(weight: "3")): [User] @listSize(slicingArguments: ["max"])
        page(first: Int = 4): Page @listSize(slicingArguments: ["first"], sizedFields: ["edges"])
        any: [Thing] @listSize(assumedSize: 3)
        unsized: [User]
      }
      input Filter { near: String @cost(weight: "4.5") }
      type Page { edges: [User] }
      union Thing = User | Gem
      type Gem @cost(weight: "7") { name: String }
      type User { name: String, age: Int @cost(weight: "2") }`,
    rootValue: () => ({}),
    limits: { cost: 2 },
  });
  const costOf = async (...request) =>
    Number(
      /costs ([\d.]+); the limit is 2 \(limits\.cost\)/.exec((await ask(...request)).errors[0].message)[1],
    );
  assert.equal(await costOf('{ users(max: 5) { age name } }'), 11);
  assert.equal(
    await costOf('query($n: Int) { users(max: $n) { ...F ...F } } fragment F on User { age }', { n: 50 }),
    101,
  );
  assert.equal(await costOf('{ users(max: -5) { age } }'), 11);
  assert.equal(await costOf('{ users(max: 1, by: { near: "x" }) { name } }'), 8.5);
  assert.equal(await costOf('{ page { edges { age } } }'), 10);
  assert.equal(await costOf('{ any { ... on User { age } } }'), 22);
  assert.equal(await costOf('{ unsized { age } }'), 21);
  assert.deepEqual(await ask('{ users(max: 99) { name age @skip(if: true) } }'), { data: { users: null } });
  assert.deepEqual(codesOf(await ask('{ users { name } }')), ['BAD_USER_INPUT']);
});

const hanging = (signals, calls = []) => ({
  typeDefs: 'type Query { hang: Int, a: Int } type Mutation { slow: Int, next: Int }',
  context: ({ signal }) => ({ seen: signals.push(signal) }),
  rootValue: {
    a: 1,
    hang: () => new Promise(() => {}),
    slow: () => until(() => signals.at(-1).aborted).then(() => calls.push('slow')),
    next: () => calls.push('next'),
  },
});

testOnEachPath('timeoutMs answers, aborts the signal and calls no further resolver', async (_t, start) => {
  const [signals, calls] = [[], []];
  const { ask } = await start({ ...hanging(signals, calls), limits: { timeoutMs: 30 } });
  assert.equal(limitOf(await ask('{ hang }')), 'timeoutMs');
  assert.equal(signals[0].reason.name, 'TimeoutError');
  assert.equal(limitOf(await ask('mutation { slow next }')), 'timeoutMs');
  await until(() => calls.length);
  assert.deepEqual([await ask('{ a }'), calls], [{ data: { a: 1 } }, ['slow']]);
});

test("a client's disconnect aborts the signal, and a finished request does not", async (t) => {
  const signals = [];
  const { ask, url } = await serve(t, hanging(signals));
  await ask('{ a }');
  const client = new AbortController();
  const pending = fetch(`${url}?query={hang}`, { signal: client.signal });
  await until(() => signals[1]);
  client.abort();
  await assert.rejects(pending, { name: 'AbortError' });
  await until(() => signals[1].aborted);
  assert.equal(signals[0].aborted, false);
});

testOnEachPath(
  'a long literal is paid for at each parent, and each resolver gets its own',
  async (_t, start) => {
    const row = { take: ({ by }) => by.pop().ids.pop() };
    const { ask } = await start({
      typeDefs: 'input By { ids: [Int] } type Query { rows(n: Int): [Row] } type Row { take(by: [By]): Int }',
      rootValue: { rows: ({ n }) => Array(n).fill(row) },
      limits: { values: 1000 },
    });
    const query = `query($n: Int) { rows(n: $n) { take(by: { ids: [${range(3200, (n) => n)}] }) } }`;
    assert.deepEqual((await ask(query, { n: 9 })).data.rows, Array(9).fill({ take: 3199 }));
    assert.equal(limitOf(await ask(query, { n: 10 })), 'values');
  },
);
