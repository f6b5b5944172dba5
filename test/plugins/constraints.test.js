import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MapperKind, mapSchema } from '@graphql-tools/utils';
import { execute, graphql, GraphQLScalarType, parse, subscribe } from 'graphql';
import { graphfold, loadSchema } from 'graphfold';
import { auth } from 'graphfold/auth';
import { cache } from 'graphfold/cache';
import { constraints } from 'graphfold/constraints';
import { serveTables } from '../support/database.js';
import { testOnEachPath } from '../support/paths.js';
import { plain } from '../support/project.js';
import { serve } from '../support/server.js';
import { TRANSPORTS, watch } from '../support/streams.js';

const SHOP = `
  directive @cut(to: Int @constraint(min: 1)) on FIELD | QUERY | FRAGMENT_SPREAD | FRAGMENT_DEFINITION | VARIABLE_DEFINITION
  input SignUp {
    email: String! @constraint(format: "email")
    password: String @constraint(minLength: 8)
    age: Int! = 20 @constraint(min: 18)
    friends: [SignUp!] @constraint(maxItems: 2)
  }
  input By @oneOf { id: ID @constraint(format: "uuid") nick: String @constraint(maxLength: 3) }
  interface Pet { name(width: Int @constraint(min: 1)): String }
  type Dog implements Pet { name(width: Int @constraint(max: 5)): String }
  type Cat implements Pet { name(width: Int): String }
  union Found = Dog | Cat
  type Query { pet: Pet cat: Cat found: Found find(by: By): Int tags(all: [String] @constraint(maxLength: 2, format: "seen")): Int }
  type Mutation { reset: Int signUp(input: SignUp!): Int }
  type Subscription { ticks(every: Int @constraint(min: 10)): Int }`;

function shop() {
  const [ran, seen] = [[], []];
  const note = (value) => (_parent, _args, _context, info) => ran.push(info.fieldName) && value;
  const cat = note({ __typename: 'Cat', name: 'Tom' });
  async function* ticks() {
    yield { ticks: ran.push('ticks') };
  }
  const resolvers = {
    Query: { pet: cat, cat, found: cat, find: note(1), tags: note(1) },
    Mutation: { reset: note(1), signUp: note(1) },
    Subscription: { ticks: { subscribe: ticks } },
  };
  const plugins = [constraints({ formats: { seen: (text) => seen.push(text) > 0 } })];
  return { ran, seen, options: { typeDefs: SHOP, resolvers, plugins } };
}

const brief = ({ errors }) =>
  errors?.[0].extensions.failures?.map(({ path, rule }) => `${path.join('.')} ${rule}`) ?? errors ?? [];

const MAYBE = 'query ($no: Boolean!) { pet { ...F @skip(if: $no) } } fragment F on Pet { name(width: 0) }';
const CASES = [
  [
    'mutation { reset a: signUp(input: { email: "a@b.co" }) b: signUp(input: { email: "" }) }',
    ['b.input.email format'],
  ],
  ['mutation { signUp(input: { email: "a@b.co", password: null, friends: null }) }', []],
  [
    'mutation ($age: Int! = 3) { signUp(input: { email: "a@b.co", friends: { email: "c@d.co", age: $age } }) }',
    ['signUp.input.friends.0.age min'],
  ],
  [
    'mutation ($in: SignUp!) { signUp(input: $in) }',
    ['signUp.input.friends.0.friends.0.email format'],
    { in: { email: 'a@b.co', friends: [{ email: 'a@b.co', friends: [{ email: 'no' }] }] } },
  ],
  [
    '{ find(by: { nick: "long" }) other: find(by: { id: 1 }) }',
    ['find.by.nick maxLength', 'other.by.id format'],
  ],
  ['{ cat { name(width: 0) name(width: 0) } }', ['cat.name.width min']],
  ['{ cat { ... on Pet { name(width: 9) } } }', []],
  ['{ pet { name(width: 9) } }', ['pet.name.width max']],
  ['{ found { ... on Cat { a: name(width: 9) } ... on Dog { b: name(width: 9) } } }', ['found.b.width max']],
  ['{ cat { ...F } pet { ...F } } fragment F on Pet { name(width: 9) }', ['pet.name.width max']],
  ['{ cat { name(width: 0) @include(if: false) } }', []],
  [
    '{ a: cat @skip(if: true) { ...F } b: cat { ...F } } fragment F on Cat { name(width: 0) }',
    ['b.name.width min'],
  ],
  [
    'query ($coerced: By, $sources: By, $n: Int) { a: find(by: $coerced) b: find(by: $sources) cat { name(width: $n) } }',
    ['cat.name.width min'],
    { coerced: { nick: 'a' }, sources: { nick: 'a' }, n: 0 },
  ],
  [MAYBE, [], { no: true }],
  [MAYBE, ['pet.name.width min'], { no: false }],
  [
    'query ($n: Int) @cut(to: $n) { cat { __typename @cut(to: 0) } }',
    ['@cut.to min', 'cat.__typename.@cut.to min'],
    { n: 0 },
  ],
  [
    '{ cat { ...F @cut(to: 0) } } fragment F on Cat @cut(to: -1) { name }',
    ['cat.@cut.to min', 'cat.@cut.to min'],
  ],
  ['query ($n: Int @cut(to: 0)) { cat { name(width: $n) } }', ['@cut.to min']],
  [
    'query ($constructor: String) { tags(all: ["😀😀", null, $constructor, "abc"]) }',
    ['tags.all.3 maxLength'],
  ],
];

async function checkCases(ask, ran) {
  for (const [query, expected, variables] of [...CASES, ...CASES]) {
    ran.length = 0;
    assert.deepEqual(
      [brief(await ask(query, variables)), ran.length === 0],
      [expected, expected.length > 0],
      query,
    );
  }
}

testOnEachPath('bad input anywhere stops the whole operation', async (t, serveIt) => {
  const { options, ran } = shop();
  await checkCases((await serveIt(options)).ask, ran);
});

test('the rules hold in another server', async () => {
  const { options, ran } = shop();
  const schema = await loadSchema(options);
  const documents = new Map(CASES.map(([query]) => [query, parse(query)]));
  await checkCases(
    async (query, variableValues) =>
      plain(await execute({ schema, document: documents.get(query), variableValues })),
    ran,
  );
  ran.length = 0;
  const { errors } = await graphql({ schema, source: 'mutation { reset signUp(input: { email: "" }) }' });
  assert.deepEqual(
    errors.map(({ message }) => message),
    [
      'Invalid input: signUp.input.email must be an email address.',
      'Not run, because the operation has invalid input.',
    ],
  );
  for (const run of [subscribe, execute])
    assert.deepEqual(
      brief(plain(await run({ schema, document: parse('subscription { ticks(every: 1) }') }))),
      ['ticks.every min'],
    );
  assert.deepEqual(ran, []);
});

test('the error lists each failure without its value, and has the status of a bad variable', async (t) => {
  const { post, logged } = await serve(t, shop().options);
  const request = { query: 'mutation { signUp(input: { email: "hunter", password: "hunter" }) }' };
  const { status, body } = await post(request, { accept: 'application/graphql-response+json' });
  assert.deepEqual(body, {
    errors: [
      {
        message:
          'Invalid input: signUp.input.email must be an email address; signUp.input.password must have at least 8 characters.',
        locations: [{ line: 1, column: 19 }],
        extensions: {
          code: 'BAD_USER_INPUT',
          failures: [
            {
              path: ['signUp', 'input', 'email'],
              rule: 'format',
              expected: 'email',
              message: 'must be an email address',
            },
            {
              path: ['signUp', 'input', 'password'],
              rule: 'minLength',
              expected: 8,
              message: 'must have at least 8 characters',
            },
          ],
        },
      },
    ],
  });
  assert.deepEqual(
    [status, (await post(request, { accept: 'application/json' })).status, logged],
    [400, 200, []],
  );
});

test('batches, persisted operations and streams are checked', async (t) => {
  const { options, ran } = shop();
  const query = 'query ($n: Int) { cat { name(width: $n) } }';
  const { post, endpoint, server, url } = await serve(t, {
    ...options,
    batching: true,
    persisted: { documents: { one: query }, automatic: true },
  });
  endpoint.attach(server);
  for (const connect of Object.values(TRANSPORTS)) {
    const ticks = (every) => watch(t, connect(url), `subscription { ticks(every: ${every}) }`).ended();
    ran.length = 0;
    assert.deepEqual((await ticks(1)).map(brief), [['ticks.every min']]);
    assert.deepEqual(await ticks(10), [{ data: { ticks: 1 } }]);
  }
  const { body } = await post([0, 1].map((n) => ({ documentId: 'one', variables: { n } })));
  assert.deepEqual(body.map(brief), [['cat.name.width min'], []]);
});

test('a variable is checked once however many fields use it, and the reply is bounded', async (t) => {
  const { options, seen } = shop();
  const { post } = await serve(t, options);
  const fields = Array.from({ length: 200 }, (_, index) => `${'a'.repeat(2000)}${index}: tags(all: $all)`);
  const all = ['ok', ...Array(100_000).fill('bad')];
  const { body, text } = await post({
    query: `query ($all: [String]) { ${fields.join(' ')} }`,
    variables: { all },
  });
  const [{ message, extensions }] = body.errors;
  assert.deepEqual(
    [seen, extensions.failures.length, extensions.omitted],
    [['ok'], 100, 200 * 100_000 - 100],
  );
  assert.match(message, /; and 19999990 more\.$/);
  assert.ok(text.length < 30_000);
});

test('an audience is held to the rules of what it cannot see, and is not told of it', async (t) => {
  const { ask } = await serve(t, {
    typeDefs: `
      interface Secret @visible(to: ["staff"]) { list(first: Int @constraint(max: 5), page: Page): Int }
      input Page { size: Int @constraint(max: 5) margin: Int = 1 @constraint(min: 1) @visible(to: ["staff"]) }
      type Query implements Secret { list(first: Int, page: Page): Int }`,
    rootValue: { list: 1 },
    context: ({ req }) => ({ role: req.headers.role }),
    audience: ({ role }) => role ?? 'public',
    plugins: [constraints()],
  });
  const body = await ask('{ list(first: 6, page: { size: 6 }) }');
  assert.deepEqual(brief(body), ['list.first max', 'list.page.size max']);
  assert.doesNotMatch(JSON.stringify(body), /margin|Secret/);
  assert.deepEqual(brief(await ask('{ list(page: { margin: 0 }) }', {}, { role: 'staff' })), [
    'list.page.margin min',
  ]);
});

test('the rules hold after a transform that renames, strips or replaces', async () => {
  const bare = ({ type }) => ({ type });
  for (const [name, change] of [
    ['renamed', (field) => ['renamed', field]],
    ['list', (field) => ({ type: field.type, args: { first: bare(field.args.first) }, resolve: () => 1 })],
  ]) {
    const options = {
      typeDefs: 'type Query { list(first: Int @constraint(max: 5)): Int }',
      resolvers: { Query: { list: () => 1 } },
      transform: (schema) => mapSchema(schema, { [MapperKind.QUERY_ROOT_FIELD]: change }),
      plugins: [constraints()],
    };
    const query = `{ ${name}(first: 6) }`;
    assert.deepEqual(brief(await (await graphfold(options)).execute({ query })), [`${name}.first max`]);
    assert.deepEqual(brief(plain(await graphql({ schema: await loadSchema(options), source: query }))), [
      `${name}.first max`,
    ]);
  }
});

test('a scalar that makes an object is checked in the form that it is sent in', async (t) => {
  const Link = new GraphQLScalarType({
    name: 'Link',
    parseValue: (text) => new URL(text),
    serialize: String,
  });
  const { ask } = await serve(t, {
    typeDefs: `scalar Link scalar Any
      type Query { f(link: Link @constraint(startsWith: "https:"), any: Any @constraint(maxLength: 3)): Int }`,
    resolvers: { Link, Query: { f: () => 1 } },
    plugins: [constraints()],
  });
  const query =
    'query ($l: Link, $a: Any) { a: f(link: $l) b: f(link: "http://a.example") c: f(any: [$a]) d: f(any: "abc") }';
  assert.deepEqual(brief(await ask(query, { l: 'https://a.example' })), [
    'b.link startsWith',
    'c.any maxLength',
  ]);
});

test("beside sql(), auth() and cache(), and exact for sql's numbers", async (t) => {
  const typeDefs = `
    type Item @table @cacheControl(maxAge: 60) { id: ID! price: Decimal }
    input NewItem { id: BigInt! @constraint(max: 9007199254740992) price: Decimal @constraint(max: 0.3, multipleOf: 0.01) }
    type Query { items(first: Int = 5 @constraint(max: 9)): [Item!]! @list }
    type Mutation { add(input: NewItem!): Item @insert }`;
  for (const order of ['slice', 'reverse']) {
    const plugins = [constraints(), auth(), cache()][order]();
    const { ask, statements } = await serveTables(
      t,
      'create table item (id bigint primary key, price numeric)',
      typeDefs,
      { plugins, counts: true },
    );
    statements.length = 0;
    const add = (input) => ask(`mutation { add(input: { ${input} }) { id } }`);
    assert.deepEqual(brief(await add('id: "9007199254740993", price: "0.30000000000000000001"')), [
      'add.input.id max',
      'add.input.price max',
      'add.input.price multipleOf',
    ]);
    assert.deepEqual(
      [brief(await ask('{ items(first: 10) { id } }')), statements],
      [['items.first max'], []],
    );
    assert.deepEqual(await add('id: 9007199254740992, price: "0.30"'), {
      data: { add: { id: '9007199254740992' } },
    });
  }
});

testOnEachPath(
  'an operation is checked once, and errorMessage replaces the words of a rule',
  async (_t, start) => {
    let calls = 0;
    const { ask } = await start({
      typeDefs:
        'type Query { echo(text: String @constraint(format: "short", errorMessage: "Keep it short.")): String }',
      rootValue: { echo: ({ text }) => text },
      plugins: [constraints({ formats: { short: (text) => ++calls > 0 && text.length < 3 } })],
    });
    assert.deepEqual([await ask('{ echo(text: "a") }'), calls], [{ data: { echo: 'a' } }, 1]);
    const [{ message, extensions }] = (await ask('{ echo(text: "long") }')).errors;
    assert.deepEqual(
      [message, extensions.failures[0].message],
      ['Invalid input: echo.text: Keep it short.', 'Keep it short.'],
    );
  },
);
