import assert from 'node:assert/strict';
import { test } from 'node:test';
import { batch } from 'graphfold';
import { auth } from 'graphfold/auth';
import { subgraph } from 'graphfold/federation';
import { parse, print } from 'graphql';
import { run } from '../support/cli.js';
import { testOnEachPath } from '../support/paths.js';
import { makeProject, problemsOf } from '../support/project.js';
import { codesOf, serve } from '../support/server.js';

const link = (rest) => `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", ${rest})`;
const entities = (selection) =>
  `query($all: [_Any!]!) { _entities(representations: $all) { __typename ${selection} } }`;

for (const [name, sdl] of Object.entries({
  'version 1':
    'extend type User @key(fields: "id") { id: ID! @external, age: Int @external, adult: Boolean @requires(fields: "age") } type Post @extends @key(fields: "id") { id: ID! @external }',
  'imports, renames and a namespace': `${link('as: "fed", import: [{ name: "@key", as: "@id" }, "@tag", "FieldSet"]')} extend type User @id(fields: "id") @fed__shareable { id: ID! @tag(name: "a") @tag(name: "b"), old: Int @fed__inaccessible @fed__override(from: "x") } type Query { me: User }`,
  'roots of its own':
    'schema @link(url: "https://specs.apollo.dev/federation/v2.0") { query: Root } type Root { a: Int } type User @federation__key(fields: "id") { id: ID! }',
  'an interface object': `${link('import: ["@key", "@interfaceObject"]')} type User @key(fields: "id") @interfaceObject { id: ID! }`,
  'no entities': `${link('import: []')} type Mutation { a: Int }`,
})) {
  test(`${name}: _service and print give the SDL as it was written`, async (t) => {
    const expected = print(parse(sdl));
    const { ask } = await serve(t, { typeDefs: sdl, mocks: true, plugins: [subgraph()] });
    assert.equal((await ask('{ _service { sdl } }')).data._service.sdl, expected);
    const { data } = await ask(entities('... on User { id }'), { all: [{ __typename: 'User', id: '1' }] });
    assert.deepEqual(
      data,
      name === 'no entities' ? undefined : { _entities: [{ __typename: 'User', id: '1' }] },
    );
    const config =
      'import { subgraph } from "graphfold/federation"; export default { plugins: [subgraph()] };';
    assert.equal(
      (await run(makeProject({ 'schema/a.graphql': sdl, 'graphfold.config.mjs': config }), ['print'])).stdout,
      `${expected}\n`,
    );
  });
}

testOnEachPath(
  '_entities keeps order, batches, fails one by one and changes no record',
  async (_t, start) => {
    const calls = [];
    const shared = Object.freeze({ id: 's' });
    const { ask } = await start({
      typeDefs: `${link('import: ["@key"]')}
      type Cup @key(fields: "id") @key(fields: "sku maker { id }") { id: ID, sku: String, maker: Maker }
      type Maker @key(fields: "id", resolvable: false) { id: ID }
      interface Ware @key(fields: "id") { id: ID } type Pot implements Ware @key(fields: "id") { id: ID }
      type Lid @key(fields: "id") { id: ID }`,
      resolvers: {
        Cup: {
          __resolveReference: batch(
            (all) => (
              calls.push(all.length),
              all.map(({ id = 'by-sku' }) => (id === 'none' ? null : id === 'bad' ? new Error('x') : { id }))
            ),
          ),
        },
        Ware: { __resolveReference: async () => shared, __resolveType: async () => 'Pot' },
        Lid: { __resolveReference: () => shared },
      },
      plugins: [subgraph()],
    });
    const cup = (key) => ({ __typename: 'Cup', ...key });
    const all = [
      cup({ id: 1 }),
      { __typename: 'Ware', id: 1 },
      { __typename: 'Lid', id: 1 },
      cup({ sku: 'a', maker: { id: 1 } }),
      cup({ id: 'none' }),
      cup({ sku: 'a' }),
      { __typename: 'Maker', id: 1 },
      { __typename: 'Query' },
      5,
      cup({ id: 'bad' }),
    ];
    const { data, errors } = await ask(entities('... on Cup { id }'), { all });
    assert.deepEqual(data._entities, [
      cup({ id: '1' }),
      { __typename: 'Pot' },
      { __typename: 'Lid' },
      cup({ id: 'by-sku' }),
      ...Array(6).fill(null),
    ]);
    assert.deepEqual(
      [codesOf({ errors }), calls],
      [[...Array(4).fill('BAD_USER_INPUT'), 'INTERNAL_SERVER_ERROR'], [4]],
    );
  },
);

for (const order of ['before', 'after']) {
  test(`@auth and @visible hold through _entities and _service, with auth ${order} subgraph`, async (t) => {
    let lookups = 0;
    const plugins = [auth({ user: (req) => req.headers.user && { roles: [req.headers.user] } }), subgraph()];
    const { ask } = await serve(t, {
      typeDefs: `type Pay @key(fields: "id") @auth(roles: ["hr"]) { id: ID } type Memo @key(fields: "id") @auth { id: ID }
        type Secret @key(fields: "id") @visible(to: ["staff"]) { id: ID }`,
      resolvers: { Pay: { __resolveReference: (reference) => (lookups++, reference) } },
      plugins: order === 'before' ? plugins : plugins.toReversed(),
    });
    const all = ['Pay', 'Memo', 'Secret'].map((__typename) => ({ __typename, id: 1 }));
    assert.deepEqual(codesOf(await ask(entities(''), { all })), [
      'UNAUTHENTICATED',
      'UNAUTHENTICATED',
      'BAD_USER_INPUT',
    ]);
    assert.deepEqual(
      [codesOf(await ask(entities(''), { all }, { user: 'clerk' })), lookups],
      [['FORBIDDEN', 'BAD_USER_INPUT'], 0],
    );
    assert.deepEqual((await ask(entities(''), { all }, { user: 'hr' })).data._entities, [
      { __typename: 'Pay' },
      { __typename: 'Memo' },
      null,
    ]);
    assert.doesNotMatch((await ask('{ _service { sdl } }')).data._service.sdl, /Secret|staff/);
  });
}

for (const [sdl, message, column, resolvers] of [
  ['type A @key(fields: "idd") { id: ID }', '@key on A names A.idd, which is not a field.', 21],
  [
    'type A @key(fields: "b { x }") { b: B } type B { id: ID }',
    '@key on A names B.x, which is not a field.',
    21,
  ],
  [
    'type A @key(fields: "b") { b: B } type B { id: ID }',
    '@key on A names A.b without any of its fields.',
    21,
  ],
  ['type A @key(fields: "id {") { id: ID }', '@key on A is not a selection of fields.', 21],
  ['type A { a: Int @requires(fields: "z") }', '@requires on A.a names A.z, which is not a field.', 35],
  ['type A { a: A @provides(fields: "z") }', '@provides on A.a names A.z, which is not a field.', 33],
  ['extend scalar ID @tag(name: "a")', 'ID is built into GraphQL and cannot be changed.', 15],
  [link('import: ["@kye"]'), 'Federation has no "@kye" to import.', 70],
  [
    'type A { id: ID }',
    'A has __resolveReference, but no resolvable @key.',
    6,
    { A: { __resolveReference() {} } },
  ],
]) {
  test(`refuses: ${message}`, async () => {
    assert.deepEqual(await problemsOf({ 'schema/a.graphql': sdl }, { resolvers, plugins: [subgraph()] }), [
      [message, `schema/a.graphql:1:${column}`],
    ]);
  });
}

const STAFF = '@visible(to: ["staff"])';
const audience = ({ req }) => req.headers.audience;

testOnEachPath('a hidden key finds nothing, alone or beside a visible one', async (_t, start) => {
  const references = [];
  const __resolveReference = (reference) => (references.push(reference), { id: 1 });
  const { ask } = await start({
    typeDefs: `${link('import: [{ name: "@key", as: "@id" }]')}
      interface Person @id(fields: "id") { id: ID }
      type User implements Person @id(fields: "id") @id(fields: "ssn") @id(fields: "homes { secret }") {
        id: ID, ssn: ID ${STAFF}, homes: [Home]
      }
      type Home { city: ID, secret: ID ${STAFF} }
      type Badge @id(fields: "id pin") { id: ID, pin: ID ${STAFF} }`,
    resolvers: { User: { __resolveReference }, Person: { __resolveReference, __resolveType: () => 'User' } },
    plugins: [subgraph()],
    audience,
  });
  const find = (all, headers) => ask(entities(''), { all }, headers);
  const user = (rest) => ({ __typename: 'User', ...rest });
  assert.deepEqual(await find([user({ ssn: 1 })]), await find([user({ unknown: 1 })]));
  assert.deepEqual(
    await find([{ __typename: 'Badge', id: 1, pin: 1 }]),
    await find([{ __typename: 'Home' }]),
  );
  assert.deepEqual(codesOf(await find([user({ homes: [{ secret: 1 }] })])), ['BAD_USER_INPUT']);
  assert.deepEqual(references, []);

  const both = { id: 1, ssn: 2, homes: [{ city: 3, secret: 4 }] };
  await find([user(both), { __typename: 'Person', ...both }]);
  await find([user(both), user({ ssn: 2 })], { audience: 'staff' });
  const visible = { id: 1, homes: [{ city: 3 }] };
  assert.deepEqual(JSON.parse(JSON.stringify(references)), [
    user(visible),
    { __typename: 'Person', ...visible },
    user(both),
    user({ ssn: 2 }),
  ]);
});

testOnEachPath('an entity that only hidden parts lead to is hidden, with a warning', async (t, start) => {
  const warn = t.mock.method(console, 'warn', () => {});
  const { ask } = await start({
    typeDefs: `type Query { a: Int, pay: SecretPay ${STAFF}, flagged: [Foreign] ${STAFF} }
      type SecretPay @key(fields: "id") { id: ID }
      extend type Foreign @key(fields: "id") { id: ID }
      type Free @key(fields: "id") { id: ID, audit: SecretAudit ${STAFF}, notes: [Note] }
      type Note @key(fields: "id") { id: ID, on: Free }
      interface SecretKind { id: ID }
      type SecretAudit implements SecretKind @key(fields: "id") { id: ID, of: Free, line: SecretLine }
      type SecretLine @key(fields: "id") { id: ID, audit: SecretAudit }`,
    mocks: true,
    plugins: [subgraph()],
    audience,
  });
  const [hidden, shown] = [
    ['SecretPay', 'SecretAudit', 'SecretLine'],
    ['Foreign', 'Free', 'Note'],
  ];
  const all = [...hidden, ...shown].map((__typename) => ({ __typename, id: 1 }));
  const found = async (headers) =>
    (await ask(entities(''), { all }, headers)).data._entities.flatMap((entity) => entity?.__typename ?? []);
  assert.deepEqual([await found(), await found({ audience: 'staff' })], [shown, [...hidden, ...shown]]);
  const { data } = await ask('{ _service { sdl } __schema { types { name } } }');
  assert.doesNotMatch(JSON.stringify(data), /secret/i);
  const warnings = warn.mock.calls.map((call) => call.arguments.at(-1)).join('\n');
  assert.deepEqual(warnings.match(/(?<=For the public: The entity )\w+/g), hidden);
});

test("_service and print --audience name nothing hidden in federation's directives", async (t) => {
  const head = link('import: ["@key", { name: "@requires", as: "@needs" }, "@tag", "@context"]');
  const typeDefs = `${head}
    type User @key(fields: "id") @key(fields: "id secret") @context(name: "u")
      @federation__cacheTag(format: "u-{$key.secret}") @federation__cacheTag(format: "u-{$key.id}") {
      id: ID, secret: ID ${STAFF}, pin: ID ${STAFF}
      home: Home @federation__provides(fields: "pin secret") @tag(name: "pin")
      a: Int @needs(fields: "id home { pin secret }")
      b: Int @needs(fields: "home { size(unit: SECRET) }")
    }
    enum Unit { M SECRET ${STAFF} }
    type Home { pin: ID, secret: ID ${STAFF}, size(unit: Unit, by: ID @federation__fromContext(field: "$u { secret }")): Int }`;
  const expected = print(
    parse(`${head}
      type User @key(fields: "id") @context(name: "u") @federation__cacheTag(format: "u-{$key.id}") {
        id: ID, home: Home @federation__provides(fields: "pin") @tag(name: "pin")
        a: Int @needs(fields: "id home { pin }"), b: Int
      }
      enum Unit { M }
      type Home { pin: ID, size(unit: Unit, by: ID): Int }`),
  );
  const warn = t.mock.method(console, 'warn', () => {});
  const { ask } = await serve(t, { typeDefs, mocks: true, plugins: [subgraph()], audience });
  assert.match(warn.mock.calls[0].arguments.at(-1), /For the public: @needs on User\.a names a hidden field/);
  const sdlFor = async (headers) => (await ask('{ _service { sdl } }', {}, headers)).data._service.sdl;
  assert.equal(await sdlFor(), expected);
  assert.equal(await sdlFor({ audience: 'staff' }), print(parse(typeDefs.replaceAll(STAFF, ''))));

  const folder = makeProject({
    'schema/a.graphql': typeDefs,
    'graphfold.config.mjs':
      'import { subgraph } from "graphfold/federation"; export default { plugins: [subgraph()] };',
  });
  assert.equal((await run(folder, ['print', '--audience', 'public'])).stdout, `${expected}\n`);
  const { stdout } = await run(folder, ['print', '--audience', 'public', '--full']);
  assert.deepEqual([/secret/i.test(stdout), stdout.includes('@key(fields: "id")')], [false, true]);
});
