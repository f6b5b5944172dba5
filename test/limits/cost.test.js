import assert from 'node:assert/strict';
import { test } from 'node:test';
import { subgraph } from 'graphfold/federation';
import { GraphQLScalarType } from 'graphql';
import { problemsOf, withWarnings } from '../support/project.js';
import { serve } from '../support/server.js';

const REPORTER = { name: 'cost', beforeExecute: ({ cost }) => ({ data: { cost } }) };
const ROW = 'type Row @cost(weight: "1") { id: ID }';
const rootValue = () => ({});

/** The cost as a plugin reads it, or the message of the refusal. */
async function pricesOf(t, typeDefs, { plugins = [], ...options } = {}) {
  const { ask } = await serve(t, { typeDefs, rootValue, plugins: [...plugins, REPORTER], ...options });
  return async (...request) => {
    const { data, errors } = await ask(...request);
    return errors?.[0].message ?? data.cost;
  };
}

async function assertCosts(costOf, cases) {
  for (const [query, cost, variables] of cases) assert.equal(await costOf(query, variables), cost, query);
}

test('arguments, input fields and directives add their weights', async (t) => {
  const costOf = await pricesOf(
    t,
    `directive @rough(by: Int @cost(weight: "-1")) on FIELD
    directive @translate(to: String @cost(weight: "30")) repeatable on FIELD | QUERY | FRAGMENT_SPREAD | INLINE_FRAGMENT | FRAGMENT_DEFINITION
    input By { near: ID @cost(weight: "4"), any: [By!], sort: ID = 1 @cost(weight: "0.5") }
    type Gift @cost(weight: "-9") { id: ID }
    type Query { a(by: By, cheap: ID @cost(weight: "-20")): Int @cost(weight: "6"), gifts: [Gift] }`,
  );
  await assertCosts(costOf, [
    ['{ a(by: { near: 1 }) }', 11.5],
    ['query($by: By) { a(by: $by) }', 11.5, { by: { near: 1 } }],
    ['query($by: By!) { a(by: { any: [$by, $by], sort: null }) }', 17, { by: { near: 1 } }],
    ['{ a(cheap: 1) b: a }', 6],
    ['{ a gifts { id } }', 7],
    ['{ a @rough(by: 1) }', 5],
    ['{ a @rough(by: 1) a }', 6],
    ['{ a a @translate(to: "x") @translate(to: "y") }', 66],
    ['query($to: String) { a @translate(to: $to) }', 6],
    ['query @translate(to: "x") { ... @translate(to: "x") { a } }', 66],
    ['{ ...F @translate(to: "x") } fragment F on Query @translate(to: "x") { a }', 66],
  ]);
});

test('sizes come from nested inputs, defaults, lists and scalars, and reach nested lists', async (t) => {
  const costOf = await pricesOf(
    t,
    `${ROW} scalar Long
    input Paging { first: Int } input Search { paging: Paging, max: Int = 7 }
    type Results { page: [Row], other: [Row] }
    type Found { results: Results, page: [Row], groups: [Results] }
    type Query {
      deep(first: Int): Found @listSize(slicingArguments: ["first"], sizedFields: ["results { page }", "groups { page }"])
      must(input: Search): [Row] @listSize(slicingArguments: ["input.paging.first"])
      may(input: Search): [Row] @listSize(slicingArguments: ["input.paging.first"], assumedSize: 3, requireOneSlicingArgument: false)
      preset(input: Search! = {}): [Row] @listSize(slicingArguments: "input.max")
      byIds(ids: [ID!]!): [Row] @listSize(slicingArguments: ["ids"])
      long(n: Long): [Row] @listSize(slicingArguments: ["n"])
    }`,
    { resolvers: { Long: new GraphQLScalarType({ name: 'Long', parseValue: BigInt }) } },
  );
  await assertCosts(costOf, [
    ['{ deep(first: 100000) { results { page { id } } } }', 100003],
    ['{ deep(first: 500) { page { id } results { other { id } } } }', 24],
    ['{ deep(first: 500) { groups { page { id } } } }', 5012],
    ['{ must(input: { paging: { first: 100000 } }) { id } }', 100003],
    ['query($n: Int) { may(input: { paging: { first: $n } }) { id } }', 100003, { n: 100000 }],
    ['query($s: Search) { may(input: $s) { id } }', 100003, { s: { paging: { first: 100000 } } }],
    ['{ may { id } }', 4],
    ['{ must(input: {}) { id } }', 'Query.must needs exactly one of these arguments: input.paging.first.'],
    ['{ a: preset { id } b: preset(input: {}) { id } }', 18],
    ['{ a: byIds(ids: [1, 2, 3]) { id } b: byIds(ids: 1) { id } }', 6],
    ['{ long(n: "5000000000") { id } }', 5000000001],
  ]);
});

for (const [link, cost, listSize] of [
  ['import: ["@cost", "@listSize"]', 'cost', 'listSize'],
  ['import: [{ name: "@cost", as: "@price" }, { name: "@listSize", as: "@rows" }]', 'price', 'rows'],
  ['import: []', 'federation__cost', 'federation__listSize'],
  ['as: "fed"', 'fed__cost', 'fed__listSize'],
]) {
  test(`a subgraph's @${cost} and @${listSize} count`, async (t) => {
    const costOf = await pricesOf(
      t,
      `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", ${link})
      type Row { id: ID @${cost}(weight: 3) }
      type Query { rows(n: Int): [Row] @${listSize}(slicingArguments: ["n"]) }`,
      { plugins: [subgraph()] },
    );
    assert.equal(await costOf('{ rows(n: 1000) { id } }'), 3001);
  });
}

test('_entities pays for each representation, by its type', async (t) => {
  const costOf = await pricesOf(
    t,
    'type Cup @key(fields: "id") { id: ID } type Pot @key(fields: "id") { id: ID @cost(weight: 5) }',
    { plugins: [subgraph()] },
  );
  const ids = '{ ... on Cup { id } ... on Pot { id } }';
  const all = [...Array(1000).fill({ __typename: 'Cup' }), { __typename: 'Pot' }, { __typename: 'No' }, 5];
  await assertCosts(costOf, [
    [`query($all: [_Any!]!) { _entities(representations: $all) ${ids} }`, 1009, { all }],
    [`{ _entities(representations: { __typename: "Pot", id: 1 }) ${ids} }`, 7],
  ]);
});

test('hidden annotations and defaults count, and a refusal names nothing hidden', async (t) => {
  const STAFF = '@visible(to: ["staff"])';
  const costOf = await pricesOf(
    t,
    `${ROW} interface Dear ${STAFF} { a: Int @cost(weight: "9") }
    type Query implements Dear {
      a: Int
      rows(n: Int, secret: Int ${STAFF}): [Row] @listSize(slicingArguments: ["n", "secret"])
      fixed(secret: Int = 500 ${STAFF}): [Row] @listSize(slicingArguments: ["secret"])
    }`,
    { audience: () => 'public' },
  );
  await assertCosts(costOf, [
    ['{ a }', 9],
    ['{ fixed { id } }', 501],
    ['{ rows { id } }', 'Query.rows needs exactly one of these arguments: n.'],
  ]);
});

test('a variable that 5,000 aliases share is read as often as for one', async (t) => {
  let reads = 0;
  const watcher = {
    name: 'watcher',
    beforeExecute({ variables }) {
      Object.defineProperty(variables.all[0], 'n', { get: () => (reads++, 1) });
    },
  };
  const costOf = await pricesOf(
    t,
    'input Item { n: Int @cost(weight: "1") } type Query { a(all: [Item]): Int }',
    { plugins: [watcher] },
  );
  const aliases = Array.from({ length: 5000 }, (_, index) => `a${index}: a(all: $all)`).join(' ');
  const cost = await costOf(`query($all: [Item]) { ${aliases} }`, { all: Array(100_000).fill({ n: 1 }) });
  assert.deepEqual([cost, reads], [5000 * 100_001, 1]);
});

const REST = 'input In { first: Int } type Page { rows: [Int], total: Int, next: Page }';
for (const [field, place, what] of [
  ['Int @cost(weight: "1O00")', '"1O', 'has the weight "1O00", which is not a number'],
  ['Int @cost(weight: "")', '""', 'has the weight "", which is not a number'],
  ['[Int] @listSize(assumedSize: -1)', '-1', 'has a negative assumedSize'],
  ['[Int] @listSize(slicingArguments: ["frist"])', '"fr', 'slices by "frist", but there is no input "frist"'],
  [
    '[Int] @listSize(slicingArguments: ["in.last"])',
    '"in',
    'slices by "in.last", but there is no input "last"',
  ],
  ['[Int] @listSize(slicingArguments: ["in"])', '"in', 'slices by "in", which is of type In'],
  [
    'Page @listSize(sizedFields: ["next { row }"])',
    '"ne',
    'sizes "next { row }", but Page has no field "row"',
  ],
  ['Page @listSize(sizedFields: ["total"])', '"to', 'sizes "total", which is not a list'],
  [
    'Page @listSize(sizedFields: ["next.rows"])',
    '"ne',
    'sizes "next.rows", which is not a selection of fields',
  ],
  ['Page @listSize(assumedSize: 5)', '@listSize', 'sizes nothing, since the field is not a list'],
]) {
  test(`stops start-up with the limit, and warns without it: ${what}`, async (t) => {
    const sdl = `type Query { a(first: Int, in: In): ${field} } ${REST}`;
    const files = { 'schema/a.graphql': sdl };
    const message = `${/@\w+/.exec(field)} on Query.a ${what}.`;
    assert.deepEqual(await problemsOf(files, { limits: { cost: 100 } }), [
      [message, `schema/a.graphql:1:${sdl.indexOf(place) + 1}`],
    ]);
    const { warnings } = await withWarnings(t, files, { rootValue, limits: { cost: false } });
    assert.ok(warnings.includes(message), warnings);
  });
}

test("a project's own @cost is left alone", async (t) => {
  const typeDefs = `directive @cost(weight: String, currency: String) on FIELD_DEFINITION
    directive @listSize(max: Int) on FIELD_DEFINITION
    type Query { a: Int @cost(weight: "heavy", currency: "EUR") @listSize(max: 1) }`;
  const options = { typeDefs, rootValue: { a: 1 } };
  assert.equal((await withWarnings(t, {}, options)).warnings, '');
  const { warnings, ask } = await withWarnings(t, {}, { ...options, limits: { cost: 1 } });
  assert.match(warnings, /"limits\.cost" takes nothing from these directives/);
  assert.equal((await ask('{ a }')).data.a, 1);
});
