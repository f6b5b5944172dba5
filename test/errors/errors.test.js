import assert from 'node:assert/strict';
import { test } from 'node:test';
import { GraphQLError } from 'graphql';
import { testOnEachPath } from '../support/paths.js';
import { codesOf, serve, until } from '../support/server.js';

const fail = (error) => () => {
  throw error;
};
const ONE_FIELD = 'type Query { a: Int, b: Int }';

testOnEachPath(
  'a deliberate error is shown, and any other is masked and logged under its id',
  async (_t, start) => {
    const secret = new Error('password=hunter2');
    const deliberate = new GraphQLError('Sold out.', {
      extensions: { code: 'SOLD_OUT' },
      originalError: secret,
    });
    const { ask, logged } = await start({
      typeDefs: ONE_FIELD,
      rootValue: { a: fail(deliberate), b: fail(secret) },
    });
    const body = await ask('{ a b again: b }');
    const masked = {
      message: 'Internal server error',
      extensions: { code: 'INTERNAL_SERVER_ERROR', id: logged[0].id },
    };
    assert.deepEqual(body, {
      errors: [
        {
          message: 'Sold out.',
          locations: [{ line: 1, column: 3 }],
          path: ['a'],
          extensions: { code: 'SOLD_OUT' },
        },
        { ...masked, locations: [{ line: 1, column: 5 }], path: ['b'] },
        { ...masked, locations: [{ line: 1, column: 7 }], path: ['again'] },
      ],
      data: { a: null, b: null, again: null },
    });
    assert.deepEqual(
      logged.map(({ error, path }) => [error, path]),
      [[secret, ['b']]],
    );
  },
);

testOnEachPath("graphql's own messages do not leak a resolver's value", async (_t, start) => {
  const secret = { password: 'hunter2' };
  const { post, logged } = await start({
    typeDefs: `type Query { i: Int, f: Float, s: String, b: Boolean, id: ID, e: E, l: [Int], t: T, u: U, v: U, w: U, x: U, c: C, thrown: Int, pathed: Int, extended: Int }
      enum E { A } type T { a: Int } type Other { a: Int } union U = T scalar C`,
    resolvers: {
      T: { __isTypeOf: () => false },
      U: { __resolveType: ({ type }) => type },
      C: { serialize() {} },
    },
    rootValue: {
      ...Object.fromEntries(
        ['i', 'f', 's', 'b', 'id', 'e', 'l', 't', 'u', 'c'].map((name) => [name, secret]),
      ),
      v: { type: secret },
      w: { type: 'hunter2' },
      x: { type: 'Other' },
      thrown: fail('hunter2'),
      pathed: fail(Object.assign(new Error('hunter2'), { path: ['hunter2'] })),
      extended: fail(
        Object.assign(new Error('hunter2'), { extensions: { ...secret, http: { status: 418 } } }),
      ),
    },
  });
  const unions = ['u', 'v', 'w', 'x'].map((name) => `${name} { __typename }`).join(' ');
  const { text, body, status } = await post({
    query: `{ i f s b id e l t { a } ${unions} c thrown pathed extended }`,
  });
  assert.deepEqual(
    body.errors.map(({ message }) => message),
    Array(16).fill('Internal server error'),
  );
  assert.deepEqual([status, text.includes('hunter2'), logged.length], [200, false, 16]);
});

test('the default log is stderr, with the id and the whole error, and control characters as text', async (t) => {
  const stderr = t.mock.method(console, 'error', () => {});
  const error = new Error('no user \u001b[2J\ngraphfold: forged\r', {
    cause: new Error('\u0007\ngraphfold: too'),
  });
  const { ask } = await serve(t, {
    typeDefs: ONE_FIELD,
    rootValue: { a: fail(error), b: 1 },
    onError: undefined,
  });
  const { id } = (await ask('{ a }')).errors[0].extensions;
  const [first, ...others] = stderr.mock.calls[0].arguments.at(-1).split('\n');
  assert.equal(first, `graphfold: error ${id} at a: Error: no user \\u001b[2J\\ngraphfold: forged\\u000d`);
  assert.match(others[0], /errors\.test\.js/);
  assert.deepEqual(
    others.filter((line) => !line.startsWith('  ') || /\p{Cc}/u.test(line)),
    [],
  );
});

test('development and maskErrors: false show the message and stack', async (t) => {
  const options = { typeDefs: ONE_FIELD, rootValue: { a: fail(new Error('boom')), b: 1 } };
  const errorOf = async (more) => (await (await serve(t, { ...options, ...more })).ask('{ a }')).errors[0];
  const shown = await errorOf({ maskErrors: false });
  assert.deepEqual([shown.message, shown.extensions.stack[0]], ['boom', 'Error: boom']);
  const before = process.env.NODE_ENV;
  t.after(() => (before === undefined ? delete process.env.NODE_ENV : (process.env.NODE_ENV = before)));
  process.env.NODE_ENV = 'development';
  assert.equal((await errorOf()).message, 'boom');
  assert.equal((await errorOf({ maskErrors: true })).message, 'Internal server error');
});

testOnEachPath('formatError has the last word, may drop an error, and may itself fail', async (_t, start) => {
  const { ask } = await start({
    typeDefs: 'type Query { a: Int, b: Int, c: Int }',
    rootValue: { a: fail(new RangeError('a')), b: fail(new Error('b')), c: fail(new Error('c')) },
    formatError(formatted, error) {
      if (error.message === 'c') throw new Error('formatter');
      return error.message === 'b' ? null : { message: `${error.name}: ${formatted.message}` };
    },
  });
  assert.deepEqual(await ask('{ a b }'), {
    errors: [{ message: 'RangeError: Internal server error' }],
    data: { a: null, b: null },
  });
  assert.deepEqual(await ask('{ b }'), { data: { b: null } });
  assert.deepEqual(codesOf(await ask('{ c }')), ['INTERNAL_SERVER_ERROR']);
  assert.match((await ask('{')).errors[0].message, /^GraphQLError: Syntax Error/);
});

test('an error from context takes the same way, and sets status and headers', async (t) => {
  const http = { status: 401, headers: { 'www-authenticate': 'Bearer' } };
  const { post, logged } = await serve(t, {
    typeDefs: ONE_FIELD,
    rootValue: { a: 1, b: 2 },
    async context({ req }) {
      if (req.headers.mode === 'crash') throw new Error('secret');
      throw new GraphQLError('Sign in.', { extensions: { code: 'UNAUTHENTICATED', http } });
    },
  });
  const denied = await post({ query: '{ a }' });
  assert.deepEqual([denied.status, denied.headers.get('www-authenticate')], [401, 'Bearer']);
  assert.deepEqual(denied.body, {
    errors: [{ message: 'Sign in.', extensions: { code: 'UNAUTHENTICATED' } }],
  });
  const crashed = await post({ query: '{ a }' }, { mode: 'crash' });
  assert.deepEqual(
    [crashed.status, crashed.body.errors[0].message, logged[0].error.message],
    [500, 'Internal server error', 'secret'],
  );
});

testOnEachPath('a BigInt is a string, and what cannot be serialised is a logged 500', async (_t, start) => {
  const cycle = {};
  cycle.self = cycle;
  const { post, logged, endpoint } = await start({
    typeDefs: 'scalar Any type Query { big: Any, nested: Any, cycle: Any, header: Int }',
    rootValue: {
      big: 2n ** 64n,
      nested: { list: [1n] },
      cycle,
      header: fail(new GraphQLError('x', { extensions: { http: { headers: { a: 'b\r\nc: d' } } } })),
    },
  });
  const expected = { data: { big: '18446744073709551616', nested: { list: ['1'] } } };
  assert.deepEqual((await post({ query: '{ big nested }' })).body, expected);
  assert.deepEqual(await endpoint.execute({ query: '{ big nested }' }), expected);
  for (const query of ['{ cycle }', '{ header }']) {
    const { status, body } = await post({ query });
    assert.deepEqual([status, body.errors[0].extensions.id], [500, logged.at(-1).id]);
  }
  assert.deepEqual(codesOf(await endpoint.execute({ query: '{ cycle }' })), ['INTERNAL_SERVER_ERROR']);
});

testOnEachPath('a list that fails at once leaves no rejection unhandled', async (t, start) => {
  const waiting = [];
  const later = () => new Promise((_resolve, reject) => waiting.push(reject));
  const unhandled = t.mock.fn();
  process.on('unhandledRejection', unhandled);
  t.after(() => process.off('unhandledRejection', unhandled));
  const { ask } = await start({
    typeDefs: 'type Query { items: [Item!], numbers: [Int!] } type Item { a: Int! }',
    rootValue: { items: () => [{ a: later }, { a: null }, later()], numbers: () => [later(), null, later()] },
  });
  const answer = ask('{ items { a } numbers }');
  await until(() => waiting.length === 4);
  for (const reject of waiting) reject(new Error('late'));
  assert.deepEqual((await answer).data, { items: null, numbers: null });
  assert.equal(unhandled.mock.callCount(), 0);
});

testOnEachPath('an error in a very long query keeps its location', async (_t, start) => {
  const { ask } = await start({ typeDefs: ONE_FIELD, rootValue: { a: fail(new GraphQLError('x')), b: 1 } });
  const padding = '\r\n'.repeat(40_000);
  assert.deepEqual((await ask(`{${padding} a }`)).errors[0].locations, [{ line: 40_001, column: 2 }]);
  assert.deepEqual((await ask(`{${padding}  nope }`)).errors[0].locations, [{ line: 40_001, column: 3 }]);
});

test('a validation rule may report what is no GraphQLError', async (t) => {
  for (const reported of [new Error('Too long.'), { message: 'Too long.', extensions: null }, 'Too long.']) {
    const { post, logged } = await serve(t, {
      typeDefs: ONE_FIELD,
      rootValue: { a: 1, b: 2 },
      validationRules: [(context) => ({ Field: () => context.reportError(reported) })],
    });
    const { status, body } = await post({ query: '{ a }' }, { accept: 'application/graphql-response+json' });
    const errors = [{ message: 'Too long.', extensions: { code: 'GRAPHQL_VALIDATION_FAILED' } }];
    assert.deepEqual([status, body, logged], [400, { errors }, []]);
  }
});

test("a source's own error is not blamed on the request", async (t) => {
  async function* subscribe() {
    yield { s: 1 };
    throw new GraphQLError('The feed ended.');
  }
  const { endpoint } = await serve(t, {
    typeDefs: 'type Query { a: Int } type Subscription { s: Int }',
    resolvers: { Query: { a: () => 1 }, Subscription: { s: { subscribe } } },
  });
  const results = [];
  for await (const result of await endpoint.subscribe({ query: 'subscription { s }' })) results.push(result);
  assert.deepEqual(results, [{ data: { s: 1 } }, { errors: [{ message: 'The feed ended.' }] }]);
});
