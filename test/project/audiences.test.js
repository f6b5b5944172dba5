import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { test } from 'node:test';
import { loadSchema } from 'graphfold';
import { auth } from 'graphfold/auth';
import { buildSchema, getIntrospectionQuery } from 'graphql';
import { run } from '../support/cli.js';
import { testOnEachPath } from '../support/paths.js';
import { makeProject, problemsOf } from '../support/project.js';
import { codesOf, serve } from '../support/server.js';

const STAFF = '@visible(to: ["staff"])';
const typeDefs = `
  interface Priced { price: Int, secretCost: Int ${STAFF} }
  type Cup implements Priced { price: Int, secretCost: Int, state: State, secretLink: SecretPlan }
  type SecretPlan ${STAFF} { name: String }
  type SecretLog { line: String }
  union Thing = Cup | SecretPlan
  enum State { SOLD SECRET_RECALL ${STAFF} }
  input Filter { name: String, secretToo: Boolean = false ${STAFF} }
  type Query {
    cups(filter: [Filter!], secretDrafts: Boolean = false ${STAFF}): String
    things: [Thing]
    secretLog: SecretLog ${STAFF}
    deal: Int @visible(to: ["staff", "partner"])
  }
  type Mutation { secretWipe: Int ${STAFF} }`;
const OPTIONS = {
  typeDefs,
  resolvers: { State: { SECRET_RECALL: 9 }, SecretPlan: { __isTypeOf: (thing) => 'name' in thing } },
  rootValue: {
    cups: ({ filter, secretDrafts }) => JSON.stringify([secretDrafts, filter?.[0].secretToo]),
    things: [{ __typename: 'Cup', state: 9, secretCost: 2 }, { name: 'x' }],
    secretLog: { line: 'l' },
    deal: 5,
    secretWipe: 1,
  },
  audience: async ({ req }) => req.headers.audience,
  maskErrors: false,
};

testOnEachPath('each audience sees its own schema, however the requests interleave', async (_t, start) => {
  const { ask } = await start(OPTIONS);
  const audiences = Array.from(
    { length: 40 },
    (_, index) => ['staff', 'partner', 'other', 'constructor'][index % 4],
  );
  const askAll = (query) => Promise.all(audiences.map((audience) => ask(query, {}, { audience })));
  assert.deepEqual(
    (await askAll('{ deal }')).map(({ data }) => data?.deal),
    audiences.map((name) => (/staff|partner/.test(name) ? 5 : undefined)),
  );
  assert.deepEqual(
    (await askAll('{ secretLog { line } }')).map(({ data }) => Boolean(data)),
    audiences.map((name) => name === 'staff'),
  );
});

testOnEachPath('what is hidden is in no introspection, suggestion or error', async (_t, start) => {
  const { post, ask } = await start(OPTIONS);
  const things = '{ things { __typename ... on Cup { state } } }';
  for (const query of [
    getIntrospectionQuery(),
    '{ ecretLog }',
    '{ cups(ecretDrafts: true) }',
    '{ things { ... on ecretPlan { name } } }',
    things,
  ]) {
    assert.doesNotMatch((await post({ query })).text, /secret|visible|staff/i);
    assert.match((await post({ query }, { audience: 'staff' })).text, /secret/i);
  }
  const { data, errors } = await ask(things);
  assert.deepEqual(
    [data.things, codesOf({ errors })],
    [
      [{ __typename: 'Cup', state: null }, null],
      ['NOT_AVAILABLE', 'NOT_AVAILABLE'],
    ],
  );
  assert.deepEqual(codesOf(await ask('mutation { secretWipe }')), ['GRAPHQL_VALIDATION_FAILED']);
});

testOnEachPath('resolvers still get the defaults of hidden inputs', async (_t, start) => {
  const { ask } = await start(OPTIONS);
  assert.deepEqual(await ask('{ cups(filter: { name: "x" }) }'), { data: { cups: '[false,false]' } });
  assert.deepEqual(await ask('{ cups(secretDrafts: true) }', {}, { audience: 'staff' }), {
    data: { cups: '[true,null]' },
  });
});

test('an automatic persisted query stays with its audience', async (t) => {
  const { post } = await serve(t, { ...OPTIONS, persisted: { automatic: true } });
  const query = '{ secretLog { line } }';
  const extensions = {
    persistedQuery: { version: 1, sha256Hash: createHash('sha256').update(query).digest('hex') },
  };
  await post({ query, extensions }, { audience: 'staff' });
  assert.deepEqual((await post({ extensions }, { audience: 'staff' })).body, {
    data: { secretLog: { line: 'l' } },
  });
  assert.deepEqual(codesOf((await post({ extensions })).body), ['PERSISTED_QUERY_NOT_FOUND']);
});

test('a guard on a hidden interface still holds', async (t) => {
  const { ask } = await serve(t, {
    typeDefs: `interface I ${STAFF} { a: Int @auth } type Query implements I { a: Int }`,
    rootValue: { a: 1 },
    plugins: [auth()],
  });
  assert.deepEqual(codesOf(await ask('{ a }')), ['UNAUTHENTICATED']);
});

test('without the option, and in another server, only the public part is served', async (t) => {
  const { ask } = await serve(t, { ...OPTIONS, audience: undefined });
  assert.deepEqual(codesOf(await ask('{ deal }', {}, { audience: 'staff' })), ['GRAPHQL_VALIDATION_FAILED']);
  const warn = t.mock.method(console, 'warn', () => {});
  assert.deepEqual(Object.keys((await loadSchema(OPTIONS)).getQueryType().getFields()), ['cups', 'things']);
  assert.equal(warn.mock.callCount(), 1);
});

for (const [sdl, message] of [
  [`type Query { a(x: Int! ${STAFF}): Int }`, 'Query.a(x:) is required but hidden.'],
  [`enum E { A B ${STAFF} } type Query { a(x: E = B): Int }`, 'The default of Query.a(x:) is hidden.'],
  [`type Query { a: Int ${STAFF} }`, 'Type Query must define one or more fields.'],
  [
    `interface I { a: Int } type Query implements I { a: Int ${STAFF}, b: Int }`,
    'Interface field I.a expected but Query does not provide it.',
  ],
]) {
  test(`refuses: ${message}`, async () => {
    assert.deepEqual(
      (await problemsOf({}, { typeDefs: sdl })).map(([text]) => text),
      [`For the public: ${message}`],
    );
  });
}

test('print --audience writes a schema that stands alone', async () => {
  const folder = makeProject({
    'schema/a.graphql': `schema { query: Query, mutation: Mutation } ${typeDefs}`,
  });
  const printed = async (...flags) => (await run(folder, ['print', ...flags])).stdout;
  const forPublic = await printed('--audience', 'public');
  assert.doesNotMatch(forPublic, /secret|visible|deal/i);
  assert.deepEqual(buildSchema(forPublic).getType('Thing').getTypes().map(String), ['Cup']);
  assert.ok(buildSchema(await printed('--audience', 'staff')).getMutationType());
  assert.match(await printed(), /secretWipe: Int @visible/);
});

test("print --audience leaves hidden names out of directives' arguments", async () => {
  const folder = makeProject({
    'schema/a.graphql': `
      directive @note(level: [Level], by: By, secretWhy: String ${STAFF}) repeatable on FIELD_DEFINITION
      directive @index(fields: String) repeatable on OBJECT
      enum Level { LOW SECRET ${STAFF} }
      input By { level: Level, secretId: ID ${STAFF} }
      type Page @index(fields: "rows") @index(fields: "secretRows") { rows: [Int], secretRows: [Int] ${STAFF} }
      type Draft { log: SecretLog ${STAFF}, id: ID }
      type SecretLog { line: String }
      type Query {
        a: Int @note(level: [LOW, SECRET]) @note(by: { level: SECRET }) @note(by: { secretId: 1 })
        b: Int @note(level: LOW, secretWhy: "x")
        c(n: Int, by: By, secretN: Int ${STAFF}): Page
          @listSize(slicingArguments: ["n", "secretN"], sizedFields: ["rows", "secretRows"])
      }`,
  });
  const { stdout } = await run(folder, ['print', '--audience', 'public']);
  assert.doesNotMatch(stdout, /secret/i);
  assert.deepEqual(stdout.match(/(?<!directive )@\w+\(.*?\)/g), [
    '@index(fields: "rows")',
    '@note(level: LOW)',
    '@listSize(slicingArguments: ["n"], sizedFields: ["rows"])',
  ]);
  assert.ok(buildSchema(stdout).getType('Draft'));
});
