import assert from 'node:assert/strict';
import { test } from 'node:test';
import { endpointOf, problemsOf, refusalOf, schemaOf } from '../support/project.js';

const QUERY = { 'schema/q.graphql': 'type Query { ping: String }' };
const two = (a, b) => ({ ...QUERY, 'schema/a.graphql': a, 'schema/b.graphql': b });
const A = 'schema/a.graphql:1:';
const B = 'schema/b.graphql:1:';

test('a report has a sentence, every place and what to do', async () => {
  const { message } = await refusalOf(
    two('type User {\n\n  name: String\n}', `${'\n'.repeat(10)}type User {\n  name: String!\n}`),
  );
  assert.equal(
    message,
    [
      'error: User.name is declared with two different types.',
      '  schema/a.graphql:3:9',
      '    3 |   name: String',
      '      |         ^^^^^^',
      '  schema/b.graphql:12:9',
      '   12 |   name: String!',
      '      |         ^^^^^^^',
      '  Make the two agree, or keep one.',
    ].join('\n'),
  );
});

for (const [a, b, ...expected] of [
  [
    'type T { f(a: Int): Int }',
    'type T { f: Int }',
    'T.f is declared with two different sets of arguments.',
    `${A}10`,
    `${B}10`,
  ],
  [
    'input I { f: Int = 1 }',
    'input I { f: Int }',
    'I.f is declared with two different defaults.',
    `${A}20`,
    `${B}11`,
  ],
  [
    'enum E { "a" V }',
    'extend enum E { "b" V }',
    'E.V is declared with two different descriptions.',
    `${A}10`,
    `${B}17`,
  ],
  [
    'type T { f: Int }',
    'extend input T { g: Int }',
    'T is declared as different kinds: type and input.',
    `${A}6`,
    `${B}14`,
  ],
  [
    'directive @d on OBJECT',
    'directive @d on ENUM',
    '@d is declared with two different sets of locations.',
    `${A}12`,
    `${B}12`,
  ],
  [
    'directive @d(a: ID) on ENUM',
    'directive @d(a: Int) on ENUM',
    '@d(a:) is declared with two different types.',
    `${A}17`,
    `${B}17`,
  ],
  [
    'directive @d on ENUM',
    'directive @d repeatable on ENUM',
    '@d is declared with two different answers to whether it is repeatable.',
    `${A}12`,
    `${B}12`,
  ],
  [
    'enum E { V @deprecated }',
    'enum E { V @deprecated(reason: "x") }',
    'E.V uses @deprecated more than once, with different arguments.',
    `${A}12`,
    `${B}12`,
  ],
  [
    'schema { query: Query }',
    'schema { query: R } type R { a: Int }',
    'The query root is declared as different types: Query and R.',
    `${A}17`,
    `${B}17`,
  ],
  [
    'schema { query: Query }',
    'extend type Mutation { a: Int }',
    'Mutation is extended but never defined.',
    `${B}13`,
  ],
  ['type T { f: Int f: ID }', '', 'T.f is declared with two different types.', `${A}13`, `${A}20`],
  ['fragment F on Query { ping }', '', 'A fragment does not belong in a schema.', `${A}10`],
  ['type T { f: Nope }', 'type U implements Nope { f: Int }', 'Unknown type Nope.', `${A}13`, `${B}19`],
  ['type T @nope { f: Int }', '', 'Unknown directive @nope.', `${A}8`],
  ['type T @deprecated { f: Int }', '', '@deprecated cannot be used on T (OBJECT).', `${A}8`],
  [
    'type T { f: Int @deprecated(reason: 5) }',
    '',
    '5 is not a valid value for @deprecated(reason:).',
    `${A}37`,
  ],
  ['directive @d(a: Int!) on ENUM', 'enum E @d { V }', '@d needs the argument "a".', `${B}8`],
  ['directive @d on ENUM', 'enum E @d(b: 1) { V }', '@d has no argument "b".', `${B}11`],
  [
    'input I { a: Int }',
    'type T { f(i: [I] = [{b: 1}]): Int }',
    /is not a valid default for T\.f\(i:\)/,
    `${B}21`,
  ],
  ['type T { f(a: Int! = null): Int }', '', 'null is not a valid default for T.f(a:).', `${A}22`],
  ['type String { a: Int }', '', 'String is built into GraphQL and cannot be changed.', `${A}6`],
  ['type T', 'extend type T @cost(weight: "1")', 'Type T must define one or more fields.', `${A}6`, `${B}13`],
  [
    'interface N { id: ID }',
    'type T implements N { a: Int }',
    'Interface field N.id expected but T does not provide it.',
    `${A}15`,
    `${B}6`,
  ],
]) {
  test(`refuses: ${a} | ${b}`, async () => {
    const problems = await problemsOf(two(a, b));
    if (expected[0] instanceof RegExp) assert.match(problems[0][0], expected[0]);
    assert.deepEqual(problems, [
      [expected[0] instanceof RegExp ? problems[0][0] : expected[0], ...expected.slice(1)],
    ]);
  });
}

test('one run reports every kind of problem, and no echo of any', async () => {
  const problems = await problemsOf({
    'schema/a.graphql':
      'type Query { cup: Cup, pot: Pott, t(n: Int = "x"): T }\ntype Pot { a: Int }\ntype T { f: Int }\nenum Empty',
    'schema/b.graphql': 'type Cup { ml Int }',
    'schema/c.graphql': 'extend type Cup { lid: Int }\ntype T { f: ID }',
    'resolvers/r.mjs': 'export default { Cup: { ml: () => 1 }, Query: { pnig: () => 1 } };',
  });
  assert.deepEqual(
    problems.map(([message]) => message),
    [
      'Syntax Error: Expected ":", found Name "Int".',
      'T.f is declared with two different types.',
      'Unknown type Pott.',
      'Query.pnig, in resolvers/r.mjs, is not in the schema.',
      '"x" is not a valid default for Query.t(n:).',
      'Enum type Empty must define one or more values.',
    ],
  );
});

test('misspelt names get a suggestion', async () => {
  assert.match((await refusalOf(two('type Book { a: Boook }', ''))).message, /Did you mean Book\?/);
  assert.match((await refusalOf(two('extend type Qeury { a: Int }', ''))).message, /Did you mean Query\?/);
  assert.match(
    (await refusalOf(QUERY, { resolver: {} })).message,
    /Unknown option "resolver"\.\n {2}Did you mean resolvers\?/,
  );
  assert.match(
    (await refusalOf(QUERY, { limits: { dept: 1 } })).message,
    /"limits.dept"\.\n {2}Did you mean depth\?/,
  );
  assert.match(
    (await refusalOf(QUERY, { limits: { depth: -1 } })).message,
    /"limits.depth" must be a whole number/,
  );
});

test('the same value, spelt differently, is no conflict', async () => {
  const schema = await schemaOf(
    two(
      'input I { a: Float, b: String } type T { f(i: I = {a: 1.0, b: "x"}, n: Int): Int @deprecated }',
      'type T { f(n: Int, i: I = {b: """x""", a: 1}): Int @deprecated } scalar String',
    ),
  );
  assert.deepEqual(
    schema
      .getType('T')
      .getFields()
      .f.args.map(({ name }) => name),
    ['i', 'n'],
  );
});

test('types may be named like the members of every object', async () => {
  const schema = await schemaOf(
    two('type constructor { a: Int }', 'extend type constructor { toString: Int }'),
  );
  assert.deepEqual(Object.keys(schema.getType('constructor').getFields()), ['a', 'toString']);
});

test('an input type may have a default of its own type, but not an endless one', async () => {
  const endpoint = await endpointOf(
    {
      'schema/a.graphql':
        'input N { n: Int = 1, next: N = { next: null } } type Query { f(a: N = {}): String }',
    },
    { rootValue: { f: ({ a }) => JSON.stringify(a) } },
  );
  assert.deepEqual(await endpoint.execute({ query: '{ f }' }), {
    data: { f: '{"n":1,"next":{"n":1,"next":null}}' },
  });
  assert.match((await refusalOf(two('input N { next: N = {} }', ''))).message, /N\.next.*itself/);
});

test('@oneOf on an extension takes effect', async () => {
  assert.equal(
    (await schemaOf(two('extend input I @oneOf', 'input I { a: Int }'))).getType('I').isOneOf,
    true,
  );
});
