import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadSchema } from 'graphfold';
import { graphqlSync, GraphQLError } from 'graphql';
import { testOnEachPath } from '../support/paths.js';
import { endpointOf, plain, problemsOf, refusalOf } from '../support/project.js';

const tag = (name) => (resolve) => `${name}(${resolve()})`;
const TAGGED = {
  typeDefs: `
    directive @tag(name: String = "default") repeatable on OBJECT | INTERFACE | FIELD_DEFINITION
    interface Named @tag(name: "I") { name: String @tag(name: "I.f") }
    type User implements Named @tag(name: "T") { name: String @tag(name: "I.f") @tag, email: String }
    type Query { user: User, plain: Int }`,
  rootValue: { user: { name: 'ann', email: 'a@' }, plain: 1 },
  directives: { tag: ({ name }) => tag(`@${name}`) },
  middleware: {
    'User.name': [tag('a'), tag('b')],
    '*.name': tag('*.name'),
    'User.*': tag('User.*'),
    'Named.name': tag('Named.name'),
  },
};
const TAGGED_USER = {
  name: 'User.*(*.name(Named.name(a(b(@I(@T(@I.f(@default(ann)))))))))',
  email: 'User.*(@T(a@))',
};

testOnEachPath(
  'middleware runs from broad to narrow, then directives, on default resolvers too',
  async (_t, start) => {
    assert.deepEqual(await (await start(TAGGED)).ask('{ user { name email } }'), {
      data: { user: TAGGED_USER },
    });
  },
);

test('in another server it works, stays synchronous and leaves other fields alone', async () => {
  const schema = await loadSchema(TAGGED);
  assert.deepEqual(plain(graphqlSync({ schema, source: '{ user { name email } }' })), {
    data: { user: TAGGED_USER },
  });
  const lean = await loadSchema({
    typeDefs: 'type Query { a: T } type T { b: Int, c: Int }',
    rootValue: { a: {} },
    middleware: { 'T.b': tag('x') },
  });
  assert.equal(lean.getType('T').getFields().c.resolve, undefined);
});

testOnEachPath(
  "it runs on every request, with that request's context, and can change arguments",
  async (_t, start) => {
    const operations = new Set();
    const { ask } = await start({
      typeDefs: 'type Query { echo(text: String): String } type Mutation { write: Int }',
      rootValue: { echo: ({ text }) => text, write: 1 },
      middleware: {
        async '*'(resolve, parent, args, context, info) {
          operations.add(info.operation.operation);
          await new Promise(setImmediate);
          return resolve(parent, { text: `${args.text} ${context.req.headers.user}` }, context, info);
        },
        'Mutation.*'(resolve, _parent, _args, { req }) {
          if (req.headers.user !== 'ann') throw new GraphQLError('Read only.');
          return resolve();
        },
      },
    });
    const users = ['ann', 'bob', 'ann', 'bob'];
    const echoes = await Promise.all(users.map((user) => ask('{ echo(text: "hi") }', {}, { user })));
    assert.deepEqual(
      echoes.map(({ data }) => data.echo),
      users.map((user) => `hi ${user}`),
    );
    const writes = await Promise.all(users.map((user) => ask('mutation { write }', {}, { user })));
    assert.deepEqual(
      writes.map(({ data }) => data.write),
      [1, null, 1, null],
    );
    assert.deepEqual([...operations], ['query', 'mutation']);
  },
);

test('modules may export middleware and directives', async () => {
  const endpoint = await endpointOf({
    'schema/a.graphql': 'directive @upper on FIELD_DEFINITION type Query { a: String @upper }',
    'resolvers/a.mjs': 'export const Query = { a: () => "a" };',
    'resolvers/b.mjs': `
      export const middleware = { 'Query.a': (resolve) => resolve() + 'b' };
      export const directives = { upper: () => (resolve) => resolve().toUpperCase() };`,
  });
  assert.deepEqual(await endpoint.execute({ query: '{ a }' }), { data: { a: 'Ab' } });
});

test('what would have no effect stops start-up', async () => {
  const options = {
    typeDefs:
      'directive @a on FIELD_DEFINITION | ARGUMENT_DEFINITION directive @b on FIELD_DEFINITION directive @q on FIELD\ntype Query { f(x: Int @a): Int @b }',
    middleware: { 'Query.g': tag(''), 'Mutation.*': tag(''), '*': 'text' },
    directives: { a: () => tag(''), b() {}, c: () => tag(''), q: () => tag('') },
  };
  assert.deepEqual(
    (await problemsOf({}, options)).map(([message]) => message),
    [
      'The middleware for "*", in options, must be a function or a list of functions.',
      'The directive @c, in options, is not in the schema.',
      'The directive @q, in options, can never run.',
      '@b failed on Query.f: it returned undefined, not middleware.',
      '@a has no effect on Query.f(x:).',
      'The middleware pattern "Query.g" matches no field.',
      'The middleware pattern "Mutation.*" matches no field.',
    ],
  );
  assert.match((await refusalOf({}, options)).message, /Did you mean Query\.[*f]\?/);
});
