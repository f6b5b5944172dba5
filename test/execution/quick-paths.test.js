// The quick ways to read variables and to write JSON, each against the plain way.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inspect } from 'node:util';
import { graphfold } from 'graphfold';
import { getIntrospectionQuery } from 'graphql';
import { randomOf } from '../support/random.js';
import { serve } from '../support/server.js';

const SEEDS = Number(process.env.DIFFERENTIAL_SEEDS ?? 150);
const PIECES = [
  'a',
  'plain words ',
  '"',
  '\\',
  '\n',
  '\t\r',
  '!#[]',
  '\0',
  '\x1f',
  '\x7f',
  '\x80',
  'é',
  'ÿ',
  'Ā',
  '\u07ff',
  '\u0800',
  '茶',
  '\u2028',
  '😀',
  '\ud800',
  '\udc00',
  '\uffff',
];

test('variables are coerced as graphql coerces them, and refused in its words', async () => {
  const show = (args, _context, { variableValues }) => {
    const sources = Object.values(variableValues.sources ?? {}).map(({ signature, ...rest }) => [
      signature.name,
      String(signature.type),
      signature.default?.literal.kind,
      rest,
    ]);
    const text = inspect([args, variableValues.coerced ?? variableValues, sources], { depth: null });
    // The next request must not see this.
    if (Array.isArray(args.list)) args.list.push(99);
    return text;
  };
  const options = {
    typeDefs: `scalar S enum E { X Y } input One @oneOf { a: Int, b: ID }
      input In { id: ID!, n: Int! = 1, f: Float, e: E = Y, s: S, one: One, more: [In!], grid: [[Boolean]], valueOf: String }
      input Small { id: ID!, n: Int! = 1, f: Float, e: E = Y, s: S, one: One, more: [Small!], grid: [[Boolean]] }
      type Query { show(in: In, small: Small, list: [Int], e: E, s: S): String }`,
    resolvers: {
      E: { X: 0 },
      S: {
        serialize: String,
        parseValue: (value) => (value === 'bad' ? assert.fail('bad') : value === 1.5 ? undefined : { value }),
      },
    },
    rootValue: { show },
  };
  const [plain, quick] = [
    await graphfold({ ...options, compile: false }),
    await graphfold({ ...options, compile: 'always' }),
  ];
  const query =
    'query($in: In, $small: Small, $list: [Int] = [1], $e: E! = X, $s: S = "now") { show(in: $in, small: $small, list: $list, e: $e, s: $s) }';
  let passed = 0;
  for (let seed = 0; seed < SEEDS * 10; seed++) {
    const random = randomOf(seed);
    const some = (...good) =>
      random.pick(random.chance(0.03) ? [null, 'bad', 1.5, 2 ** 31, [], {}, [null], true] : good);
    const maybe = (...good) => (random.chance(0.5) ? undefined : some(null, ...good));
    const input = (depth) => ({
      ...Object.fromEntries(
        random.shuffle(
          Object.entries({
            id: some('1', 2),
            n: some(undefined, -0, 7),
            f: maybe(1, 2.5),
            e: maybe('X', 'Y'),
            s: maybe('s', { a: [1] }),
            one: maybe({ a: 1 }, { b: 2 }),
            grid: maybe(true, [false], [[true, null], null]),
            more: depth < 2 && random.chance(0.4) ? some(input(depth + 1), [input(depth + 1)]) : undefined,
          }),
        ),
      ),
      ...(random.chance(0.03) && random.pick([{ extra: 1 }, { one: { a: 1, b: 2 } }, { one: { a: null } }])),
    });
    const given = {
      small: maybe(input(0), input(0)),
      in: random.chance(0.1) ? { ...input(2), valueOf: maybe('v') } : undefined,
      list: maybe(3, [4, null]),
      e: some(undefined, 'Y'),
      s: maybe('s'),
    };
    const request = () => ({ query, variables: JSON.parse(JSON.stringify(given)) });
    const expected = await plain.execute(request());
    assert.deepEqual(await quick.execute(request()), expected, `seed ${seed}`);
    if (expected.data) passed++;
  }
  assert.ok(passed > SEEDS * 5 && passed < SEEDS * 10, `${passed} passed`);
});

test('text in any script is written as JSON.stringify writes it', async (t) => {
  let texts;
  const { post } = await serve(t, {
    typeDefs: 'type Query { texts: [String] }',
    rootValue: { texts: () => texts },
    compile: 'always',
  });
  for (let seed = 0; seed < SEEDS / 3; seed++) {
    const random = randomOf(seed);
    const textOf = (length) => {
      const pieces = random.times(1, 3, () => random.pick(PIECES));
      return (
        'x'.repeat(random.pick([0, 1, 47, 8190, 8191, 8192])) +
        random.times(0, length, () => random.pick(pieces)).join('')
      );
    };
    texts = ['x'.repeat(3000), ...random.times(20, 20, () => textOf(random.pick([2, 40, 9000])))];
    assert.ok(
      (await post({ query: '{ texts }' })).text === JSON.stringify({ data: { texts } }),
      `seed ${seed}`,
    );
  }
});

test('the members of a union are written in their own shape and order', async (t) => {
  const inner = { x: 1, y: 2 };
  const all = ['A', 'B', 'C', 'D'].map((__typename) => ({ __typename, a: 1, b: null, inner }));
  const fields = '{ a: Int, b: Int, inner: Inner }';
  const options = {
    typeDefs: `type Inner { x: Int, y: Int } type A ${fields} type B ${fields} type C ${fields} type D ${fields}
      union U = A | B | C | D type Query { all: [U], pad: String }`,
    rootValue: { all, pad: 'x'.repeat(3000) },
  };
  const [plain, quick] = [
    await serve(t, { ...options, compile: false }),
    await serve(t, { ...options, compile: 'always' }),
  ];
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = randomOf(seed);
    const choices = ['a', 'b', 'toString: a', '__proto__: b', '__typename', 'inner { x }', 'inner { y x }'];
    const branches = all.map(
      ({ __typename }) =>
        `... on ${__typename} { ${random.times(1, 2, () => random.pick(choices)).join(' ')} }`,
    );
    const query = `{ pad all { ${random.chance(0.2) ? 'kind: __typename' : ''} ${branches.slice(random.below(2)).join(' ')} } }`;
    const { text } = await plain.post({ query });
    for (let round = 0; round < 2; round++) assert.equal((await quick.post({ query })).text, text, query);
  }
});

test('a repeated introspection keeps to its variables, audience, limits and plugins', async (t) => {
  const options = {
    typeDefs: '"Größe ☕" type Query { a: Int, b: Int @visible(to: ["staff"]) }',
    rootValue: { a: 1, b: 2 },
    audience: ({ req }) => req.headers['x-audience'],
    introspection: ({ req }) => !req.headers['x-blind'],
    batching: true,
    limits: { values: 3000 },
    plugins: [
      {
        name: 'edit',
        onOperation: ({ req }) => ({
          end: (result) => req.headers['x-edit'] && delete result.data.__type.name,
        }),
      },
    ],
  };
  const [plain, quick] = [await serve(t, { ...options, compile: false }), await serve(t, options)];
  const query =
    'query($name: String!) { __typename __type(name: $name) { name description fields { name } } }';
  const whole = { query: getIntrospectionQuery() };
  const requests = [
    ...[{}, { 'x-audience': 'staff' }, { 'x-edit': '1' }, { 'x-blind': '1' }].map((headers) => [
      { query, variables: { name: 'Query' } },
      headers,
    ]),
    [{ query, variables: { name: 'Int' } }],
    [{ query }],
    [whole],
    [[whole, whole]],
    [Array(10).fill(whole)],
  ];
  for (let round = 0; round < 4; round++) {
    for (const request of requests)
      assert.equal((await quick.post(...request)).text, (await plain.post(...request)).text);
  }
  assert.match((await quick.post(Array(10).fill(whole))).text, /limits\.values/);
});
