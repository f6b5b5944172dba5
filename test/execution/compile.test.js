import assert from 'node:assert/strict';
import { test } from 'node:test';
import { graphfold } from 'graphfold';
import { execute } from 'graphfold/execute';
import { buildSchema, execute as executeOnGraphQL, getIntrospectionQuery, parse } from 'graphql';
import { runNode } from '../support/cli.js';
import { makeProject, plain } from '../support/project.js';
import { randomOf } from '../support/random.js';
import { serve } from '../support/server.js';

const typeDefs = 'type Query { path: String, echo(text: String): String, self: Query, list: [Query] }';
const rootValue = {
  path() {
    const [caller, next] = new Error().stack.split('\n').slice(2);
    if (!/[/\\]compiled[/\\]/.test(caller)) return 'graphql-js';
    return /walk\.js/.test(next) ? 'walked' : 'compiled';
  },
  echo: ({ text }) => text,
  self: () => rootValue,
  list: () => [rootValue],
};
const pathsOf = async (options, requests) => {
  const endpoint = await graphfold({ typeDefs, rootValue, ...options });
  const paths = [];
  for (const request of requests) paths.push((await endpoint.execute(request)).data.path);
  return paths;
};

test('an operation is compiled once it is hot, at first sight, or never', async () => {
  const requests = Array(8).fill({ query: '{ path }' });
  assert.deepEqual(await pathsOf({}, requests), [...Array(5).fill('walked'), ...Array(3).fill('compiled')]);
  assert.deepEqual(await pathsOf({ compile: 'always' }, requests), Array(8).fill('compiled'));
  assert.deepEqual(await pathsOf({ compile: false }, requests), Array(8).fill('graphql-js'));
});

test('many lists within each other are compiled at first sight', async () => {
  const nested = (field) => ({ query: `{ path ${`${field} { `.repeat(6)} path ${'}'.repeat(6)} }` });
  assert.deepEqual(await pathsOf({}, [nested('list'), nested('self')]), ['compiled', 'walked']);
});

test('the size of the code and the number of variants are bounded', async () => {
  const wide = { query: `{ path ${Array.from({ length: 3000 }, (_, n) => `a${n}: echo`).join(' ')} }` };
  const longKey = { query: `{ path ${'a'.repeat(100_000)}: echo }` };
  assert.deepEqual(await pathsOf({ compile: 'always' }, [wide, longKey]), ['graphql-js', 'graphql-js']);

  const bits = [0, 1, 2, 3, 4];
  const query = `query(${bits.map((n) => `$v${n}: Boolean!`)}) { path ${bits.map((n) => `a${n}: echo @skip(if: $v${n})`)} }`;
  const requests = Array.from({ length: 32 }, (_, value) => ({
    query,
    variables: Object.fromEntries(bits.map((n) => [`v${n}`, Boolean((value >> n) & 1)])),
  }));
  const paths = await pathsOf({ compile: 'always' }, [requests[0], ...requests]);
  assert.deepEqual(paths.slice(1), [...Array(16).fill('compiled'), ...Array(16).fill('graphql-js')]);
});

test('where generating code is forbidden, it falls back', async () => {
  const script = `
    import { graphfold } from 'graphfold';
    import { execute } from 'graphfold/execute';
    import { parse } from 'graphql';
    const endpoint = await graphfold({ typeDefs: 'type Query { a: Int }', resolvers: { Query: { a: () => 1 } }, compile: 'always' });
    console.log(JSON.stringify([await endpoint.execute({ query: '{ a }' }), execute({ schema: endpoint.schema, document: parse('{ a }') })]));`;
  const { stdout } = await runNode(makeProject({ 'app.mjs': script }), [
    '--disallow-code-generation-from-strings',
    'app.mjs',
  ]);
  assert.deepEqual(JSON.parse(stdout), [{ data: { a: 1 } }, { data: { a: 1 } }]);
});

test("a request's text stays text", async (t) => {
  const text = `"'\`\${process.exit(1)}\`*/\u2028\\ ${'x'.repeat(3000)}`;
  const { post } = await serve(t, { typeDefs, rootValue, compile: 'always' });
  const query = `{ __proto__: echo(text: ${JSON.stringify(text)}) constructor: self { run: echo(text: "é") } }`;
  for (let round = 0; round < 4; round++) {
    assert.equal(
      (await post({ query })).text,
      `{"data":{"__proto__":${JSON.stringify(text)},"constructor":{"run":"é"}}}`,
    );
  }
  const document = parse('{ a: echo(text: "x") }');
  document.definitions[0].selectionSet.selections[0].alias.value = text;
  assert.deepEqual(plain(execute({ schema: buildSchema(typeDefs), document, rootValue })), {
    data: { [text]: 'x' },
  });
});

test('strings of every length and content are written as JSON.stringify would', async (t) => {
  const random = randomOf(1);
  const specials = [
    ...Array.from({ length: 0x82 }, (_, code) => String.fromCharCode(code)),
    'é',
    '\u0122',
    '\u015c',
    '☕',
    '😀',
    '\ud83d',
    '\ude00',
    '\ufffd',
  ];
  const texts = specials.flatMap((special) =>
    random.times(
      12,
      12,
      () => 'a'.repeat(random.below(30)) + special + random.pick(['', 'é', 'b']).repeat(random.below(9)),
    ),
  );
  const { post } = await serve(t, {
    typeDefs: 'type Query { texts: [String] }',
    rootValue: { texts },
    compile: 'always',
  });
  for (let round = 0; round < 4; round++)
    assert.equal((await post({ query: '{ texts }' })).text, JSON.stringify({ data: { texts } }));
});

test('a large result with odd custom scalars is written as JSON.stringify would', async (t) => {
  let odd;
  const options = {
    typeDefs: 'scalar Any type Query { pad: String, odd: [Any] }',
    resolvers: { Any: { serialize: (value) => (value.later ? Promise.resolve(value.later) : value) } },
    rootValue: { pad: 'x'.repeat(5000), odd: () => [odd] },
  };
  const [compiled, interpreted] = [
    await serve(t, { ...options, compile: 'always' }),
    await serve(t, { ...options, compile: false }),
  ];
  for (odd of [
    1,
    2,
    3,
    1n,
    Symbol('s'),
    NaN,
    new Date(0),
    { toJSON() {} },
    { later: 1 },
    'y'.repeat(50_000),
  ]) {
    assert.equal(
      (await compiled.post({ query: '{ pad odd }' })).text,
      (await interpreted.post({ query: '{ pad odd }' })).text,
    );
  }
});

test('graphfold/execute takes whatever graphql-js takes, unvalidated documents included', () => {
  const schema = buildSchema(`${typeDefs} union U = Query extend type Query { u: U }`);
  const outcomeOf = (executor, args) => {
    try {
      return executor({ schema, rootValue: { ...rootValue, u: {} }, ...args });
    } catch (error) {
      return error.message;
    }
  };
  for (const [query, more] of [
    [getIntrospectionQuery()],
    ['{ nope self echo(nope: 1, text: 5) }'],
    ['{ ...F ...Nope } fragment F on Query { echo ...F }'],
    ['{ ...F } fragment F on Query { self { ...F } }', { rootValue: { self: { self: null } } }],
    ['{ echo @skip }'],
    ['{ echo @skip(if: $nope) }'],
    ['query A { echo } query B { self { echo } }'],
    ['query A { echo } query B { self { echo } }', { operationName: 'B' }],
    ['query A { echo }', { operationName: 'C' }],
    ['mutation { a }'],
    ['query($t: String!) { echo(text: $t) }'],
    ['{ echo }', { variableValues: '{}' }],
    ['{ echo }', { schema: undefined }],
    ['{ echo }', { rootValue: 'text' }],
    ['{ echo }', { fieldResolver: (_parent, _args, _context, info) => info.fieldName }],
    ['{ u { __typename } }', { typeResolver: () => 'Query' }],
  ]) {
    const args = { document: parse(query), ...more };
    assert.deepEqual(outcomeOf(execute, args), outcomeOf(executeOnGraphQL, args), query);
  }
  assert.equal(execute({ schema, rootValue, document: parse('{ path }') }).data.path, 'compiled');
});
