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
  ['extend type Typo { a: Int }', 'Typo is extended but never defined.', 13],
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
