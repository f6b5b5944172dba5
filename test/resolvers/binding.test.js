import assert from 'node:assert/strict';
import { test } from 'node:test';
import { graphfold, loadSchema } from 'graphfold';
import { graphql, GraphQLSchema } from 'graphql';
import { DateTimeResolver } from 'graphql-scalars';
import { plain, problemsOf } from '../support/project.js';

const answer = async (options, query, variables) => (await graphfold(options)).execute({ query, variables });

test('a field reads a value, promise or method of its parent, and a root field of the root value', async () => {
  const options = {
    typeDefs:
      'type Query { a: Int, b: Int, cup(n: Int): Cup } type Cup { label(x: String): String, toString: String, constructor: String, valueOf: Int }',
    context: () => ({ user: 'ann' }),
    rootValue: {
      a: 1,
      b: Promise.resolve(2),
      cup: ({ n }) => ({
        n,
        valueOf: () => 7,
        label({ x }, context, info) {
          return [this.n, x, context.user, info.fieldName].join();
        },
      }),
    },
  };
  assert.deepEqual(
    await answer(options, '{ a b cup(n: 3) { label(x: "x") toString constructor valueOf } }'),
    {
      data: { a: 1, b: 2, cup: { label: '3,x,ann,label', toString: null, constructor: null, valueOf: 7 } },
    },
  );
});

test('rootValue may be a function of the context, and travels with loadSchema()', async () => {
  let calls = 0;
  const options = {
    typeDefs: 'type Query { a: String, b: Int }',
    rootValue: async ({ name }) => ({ a: name, b: ++calls }),
  };
  const endpoint = await graphfold(options);
  assert.deepEqual(await endpoint.execute({ query: '{ a b }', context: { name: 'x' } }), {
    data: { a: 'x', b: 1 },
  });
  const result = await graphql({
    schema: await loadSchema(options),
    source: '{ a b }',
    contextValue: { name: 'y' },
  });
  assert.deepEqual(plain(result), { data: { a: 'y', b: 2 } });
});

test('fieldResolver replaces the default, and transform has the last word', async () => {
  const options = {
    typeDefs: 'type Query { fooBar: String, own: String }',
    resolvers: { Query: { own: () => 'own' } },
    fieldResolver: (_parent, _args, _context, info) => info.fieldName.toUpperCase(),
    transform: (schema) => new GraphQLSchema({ ...schema.toConfig(), description: 'changed' }),
  };
  assert.deepEqual(await answer(options, '{ fooBar own __schema { description } }'), {
    data: { fooBar: 'FOOBAR', own: 'own', __schema: { description: 'changed' } },
  });
  assert.deepEqual(await problemsOf({}, { ...options, transform() {} }), [
    ['"transform" must return a GraphQLSchema, but returned undefined.'],
  ]);
});

test('a scalar object lends its behaviour, while the SDL keeps the name and description', async () => {
  const options = {
    typeDefs: '"Ours." scalar When type Query { year(at: When = "2020-01-02T00:00:00Z"): Int, now: When }',
    resolvers: {
      When: DateTimeResolver,
      Query: { year: (_, { at }) => at.getUTCFullYear(), now: () => new Date(0) },
    },
  };
  const query =
    'query($at: When) { a: year b: year(at: $at) c: year(at: "2022-01-02T00:00:00Z") now __type(name: "When") { name description } }';
  assert.deepEqual(await answer(options, query, { at: '2021-01-02T00:00:00Z' }), {
    data: {
      a: 2020,
      b: 2021,
      c: 2022,
      now: '1970-01-01T00:00:00.000Z',
      __type: { name: 'When', description: 'Ours.' },
    },
  });
  assert.equal(DateTimeResolver.name, 'DateTime');
  const bad = { ...options, typeDefs: options.typeDefs.replace('2020-01-02T00:00:00Z', 'soon') };
  assert.deepEqual(await problemsOf({}, bad), [
    ['"soon" is not a valid default for Query.year(at:).', 'options.typeDefs:1:50'],
  ]);
});

test('__isTypeOf, { resolve } and inherited class methods are bound', async () => {
  class Base {
    pets() {
      return this._all();
    }
  }
  class Query extends Base {
    stock = [{ barks: true }, {}];
    _all() {
      return this.stock;
    }
  }
  const resolvers = {
    Query: new Query(),
    Dog: { __isTypeOf: (pet) => pet.barks, name: { resolve: () => 'Rex' } },
    Cat: { __isTypeOf: async (pet) => !pet.barks },
  };
  const typeDefs =
    'type Query { pets: [Pet] } union Pet = Dog | Cat type Dog { name: String } type Cat { name: String }';
  assert.deepEqual(await answer({ typeDefs, resolvers }, '{ pets { __typename ... on Dog { name } } }'), {
    data: { pets: [{ __typename: 'Dog', name: 'Rex' }, { __typename: 'Cat' }] },
  });
});

test('the nearest interface gives the resolver, and a tie is refused', async () => {
  const resolvers = { Query: { t: () => ({}) }, A: { f: () => 'a' }, B: { f: () => 'b' } };
  const rest = 'interface A { f: String } type T implements A & B { f: String } type Query { t: T }';
  const typeDefs = `interface B implements A { f: String } ${rest}`;
  assert.deepEqual(await answer({ typeDefs, resolvers }, '{ t { f } }'), { data: { t: { f: 'b' } } });
  assert.deepEqual(await problemsOf({}, { typeDefs: `interface B { f: String } ${rest}`, resolvers }), [
    ['T.f inherits different resolvers from A and B.', 'options.resolvers'],
  ]);
});

test('bad scalars and enums are refused', async () => {
  const typeDefs = 'scalar S scalar L enum E { A } input I { a: Int } type Query { a: Int }';
  const resolvers = { S: { serialise() {} }, L: { parseLiteral() {} }, E: { B: 1 }, I: {} };
  assert.deepEqual(
    (await problemsOf({}, { typeDefs, resolvers })).map(([message]) => message),
    [
      'S, in options.resolvers, has the unknown key "serialise".',
      'L, in options.resolvers, parses literals but not variables.',
      'E.B, in options.resolvers, is not in the schema.',
      'I, in options.resolvers, is an input type.',
    ],
  );
});

test('a root field that nothing serves gets a warning', async (t) => {
  const warn = t.mock.method(console, 'warn', () => {});
  await graphfold({
    typeDefs: 'type Query { a: Int, b: Int, c: Int }',
    resolvers: { Query: { a: () => 1 } },
    rootValue: { b: 2 },
  });
  assert.equal(warn.mock.callCount(), 1);
  assert.match(
    warn.mock.calls[0].arguments[1],
    /^warning: Neither a resolver nor the root value serves Query\.c\.\n {2}options\.typeDefs:1:30/,
  );
});
