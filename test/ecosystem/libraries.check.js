import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { AuthenticationError, ForbiddenError, UserInputError } from 'apollo-server-errors';
import DataLoader from 'dataloader';
import { transformSync } from 'esbuild';
import { batch } from 'graphfold';
import { GraphQLError, versionInfo } from 'graphql';
import { constraintDirectiveTypeDefs, createQueryValidationRule } from 'graphql-constraint-directive';
import createError from 'http-errors';
import { z } from 'zod';
import { testOnEachPath } from '../support/paths.js';
import { REPOSITORY } from '../support/project.js';
import { codesOf, serve } from '../support/server.js';
import { installedProject } from './installed.js';

// Shield's ES module imports a function that newer releases of Node lack, and both must be of one format.
const require = createRequire(import.meta.url);
const { applyMiddleware } = require('graphql-middleware');
const { allow, deny, rule, shield } = require('graphql-shield');

// The very recipe that the manual prints.
const [recipe] = /^\/\/ map-error\.ts\n[^]*?(?=^```)/m.exec(
  readFileSync(join(REPOSITORY, 'docs/migrating.md'), 'utf8'),
);
const folder = installedProject({ 'map-error.mjs': transformSync(recipe, { loader: 'ts' }).code }, [
  'http-errors',
]);
const { mapError } = await import(pathToFileURL(join(folder, 'map-error.mjs')).href);

const fail = (error) => () => {
  throw error;
};
const shown = ({ errors }) => errors.map(({ message, extensions }) => [message, extensions?.code]);
const MASKED = ['Internal server error', 'INTERNAL_SERVER_ERROR'];

async function eventsOf(endpoint, query) {
  const results = [];
  for await (const result of await endpoint.subscribe({ query })) results.push(result);
  return results;
}

testOnEachPath('http-errors: a 4xx is shown with its status, and a 5xx is masked', async (_t, start) => {
  const { post, logged } = await start({
    typeDefs: 'type Query { missing: Int, broken: Int }',
    rootValue: { missing: fail(createError(404, 'No such book.')), broken: fail(createError(502, 'secret')) },
    context({ req }) {
      if (req.headers.authorization) return {};
      throw createError(401, { headers: { 'WWW-Authenticate': 'Bearer' } });
    },
    mapError,
  });
  const anonymous = await post({ query: '{ missing }' });
  assert.deepEqual(
    [anonymous.status, anonymous.headers.get('www-authenticate'), anonymous.body],
    [401, 'Bearer', { errors: [{ message: 'Unauthorized', extensions: { code: 'UNAUTHENTICATED' } }] }],
  );
  const { status, body } = await post({ query: '{ missing broken }' }, { authorization: 'ann' });
  assert.deepEqual([status, shown(body)], [404, [['No such book.', 'NOT_FOUND'], MASKED]]);
  assert.deepEqual(
    logged.map(({ error }) => error.message),
    ['secret'],
  );
});

testOnEachPath('zod: the issues are shown', async (_t, start) => {
  const Input = z.object({ email: z.email() });
  const { ask } = await start({
    typeDefs: 'type Query { now(email: String): Int, later(email: String): Int }',
    rootValue: { now: (args) => Input.parse(args), later: (args) => Input.parseAsync(args) },
    mapError,
  });
  const { errors } = await ask('{ now(email: "x") later(email: "x") }');
  assert.deepEqual(
    errors.map(({ path, extensions }) => [path, extensions.code, extensions.issues[0].path]),
    ['now', 'later'].map((name) => [[name], 'BAD_USER_INPUT', ['email']]),
  );
});

testOnEachPath("Apollo Server 3's errors keep their extensions, but for http", async (_t, start) => {
  const { post } = await start({
    typeDefs: 'type Query { a: Int, b: Int, c: Int }',
    rootValue: {
      a: fail(new UserInputError('Bad.', { argumentName: 'id', http: { status: 422 } })),
      b: fail(new AuthenticationError('Who?')),
      c: fail(new ForbiddenError('No.')),
    },
    mapError,
  });
  const { status, body } = await post({ query: '{ a b c }' });
  assert.equal(status, 422);
  assert.deepEqual(
    body.errors.map(({ message, path, extensions }) => [message, path, extensions]),
    [
      ['Bad.', ['a'], { code: 'BAD_USER_INPUT', argumentName: 'id' }],
      ['Who?', ['b'], { code: 'UNAUTHENTICATED' }],
      ['No.', ['c'], { code: 'FORBIDDEN' }],
    ],
  );
});

testOnEachPath('graphql-shield: refusals are shown, and crashes masked and logged', async (_t, start) => {
  const Query = {
    denied: deny,
    own: rule()(() => new GraphQLError('Members only.', { extensions: { code: 'MEMBERS' } })),
    text: rule()(() => 'A string.'),
    crash: allow,
  };
  const { ask, logged } = await start({
    typeDefs: 'type Query { denied: Int, own: Int, text: Int, crash: Int }',
    resolvers: { Query: { denied: () => 1, own: () => 1, text: () => 1, crash: fail(new Error('secret')) } },
    transform: (schema) => applyMiddleware(schema, shield({ Query }, { allowExternalErrors: true })),
    mapError,
  });
  const answers = [];
  for (const field of Object.keys(Query)) answers.push(...shown(await ask(`{ ${field} }`)));
  assert.deepEqual(answers, [['Not Authorised!', 'FORBIDDEN'], ['Members only.', 'MEMBERS'], MASKED, MASKED]);
  assert.deepEqual(
    logged.map(({ error }) => error.message),
    ['A string.', 'secret'],
  );
});

test('graphql-shield guards subscribe only on a field without a resolver', async (t) => {
  const opened = [];
  const subscribe = async function* (_root, _args, _context, { fieldName }) {
    opened.push(fieldName);
    yield* [{ bare: 1 }, { bare: 2 }];
  };
  const { endpoint } = await serve(t, {
    typeDefs: 'type Query { a: Int } type Subscription { bare: Int, resolved: Int }',
    resolvers: {
      Query: { a: () => 1 },
      Subscription: { bare: { subscribe }, resolved: { subscribe, resolve: () => 1 } },
    },
    transform: (schema) => applyMiddleware(schema, shield({ Subscription: deny })),
    mapError,
  });
  assert.deepEqual((await eventsOf(endpoint, 'subscription { bare }')).map(codesOf), [['FORBIDDEN']]);
  assert.deepEqual((await eventsOf(endpoint, 'subscription { resolved }')).map(codesOf), [
    ['FORBIDDEN'],
    ['FORBIDDEN'],
  ]);
  assert.deepEqual(opened, ['resolved']);
});

test('graphql-constraint-directive refuses a bad literal, and on graphql 16 a bad variable', async (t) => {
  const { post, ask, logged } = await serve(t, {
    typeDefs: [
      constraintDirectiveTypeDefs,
      'type Query { echo(text: String @constraint(maxLength: 3)): String }',
    ],
    rootValue: { echo: ({ text }) => text },
    validationRules: ({ variables }) => [createQueryValidationRule({ variables })],
  });
  const query = 'query($text: String) { echo(text: $text) }';
  assert.deepEqual(await ask(query, { text: 'abc' }), { data: { echo: 'abc' } });
  const requests = [{ query: '{ echo(text: "abcd") }' }];
  // On graphql 17 the library does not find the variables, as the manual warns.
  if (versionInfo.major < 17) requests.push({ query, variables: { text: 'abcd' } });
  else assert.deepEqual(await ask(query, { text: 'abcd' }), { data: { echo: 'abcd' } });
  for (const request of requests) {
    const { status, body } = await post(request, { accept: 'application/graphql-response+json' });
    assert.deepEqual([status, codesOf(body), logged], [400, ['GRAPHQL_VALIDATION_FAILED'], []]);
    assert.match(body.errors[0].message, /no more than 3 characters/);
  }
});

testOnEachPath(
  "a subscription's DataLoader goes stale unless its cache is off, and batch does not",
  async (_t, start) => {
    let stock = 0;
    const load = async (keys) => keys.map(() => stock);
    const { endpoint } = await start({
      typeDefs:
        'type Query { a: Int } type Subscription { item: Item } type Item { cached: Int, uncached: Int, batched: Int }',
      context: () => ({ cached: new DataLoader(load), uncached: new DataLoader(load, { cache: false }) }),
      resolvers: {
        Query: { a: () => 1 },
        Subscription: {
          item: {
            async *subscribe() {
              for (stock = 1; stock <= 2; stock++) yield { item: {} };
            },
          },
        },
        Item: {
          cached: (_item, _args, { cached }) => cached.load(1),
          uncached: (_item, _args, { uncached }) => uncached.load(1),
          batched: batch(load),
        },
      },
    });
    const events = await eventsOf(endpoint, 'subscription { item { cached uncached batched } }');
    assert.deepEqual(events.at(-1).data.item, { cached: 1, uncached: 2, batched: 2 });
  },
);
