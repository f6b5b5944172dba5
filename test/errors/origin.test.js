import assert from 'node:assert/strict';
import { GraphQLError, GraphQLScalarType, locatedError } from 'graphql';
import { GraphQLDateTime } from 'graphql-scalars';
import { testOnEachPath } from '../support/paths.js';
import { codesOf } from '../support/server.js';
import { TRANSPORTS, watch } from '../support/streams.js';

const MASKED = 'Internal server error';
const ROW = { passwordHash: 'hunter2' };
const fail = (error) => () => {
  throw error;
};

testOnEachPath("whatever a scalar's serialize throws is masked and logged", async (t, start) => {
  const Own = new GraphQLScalarType({
    name: 'Own',
    serialize: (value) => fail(new GraphQLError(`Bad: ${JSON.stringify(value)}`))(),
  });
  const { post, logged, url } = await start({
    typeDefs: `scalar DateTime scalar Own enum E { A }
      type Query { at: DateTime, own: Own, list: [Own], later: [DateTime], e: E, id: ID } type Subscription { at: DateTime }`,
    resolvers: {
      DateTime: GraphQLDateTime,
      Own,
      Subscription: {
        at: {
          async *subscribe() {
            yield { at: ROW };
          },
        },
      },
    },
    rootValue: { at: ROW, own: ROW, list: [ROW], later: async () => [Promise.resolve(ROW)], e: ROW, id: ROW },
  });
  const { text, body } = await post({ query: '{ at own list later e id }' });
  assert.deepEqual(
    body.errors.map(({ message }) => message),
    Array(6).fill(MASKED),
  );
  assert.doesNotMatch(text, /hunter2/);
  assert.equal(logged.filter(({ error }) => error.message.includes('hunter2')).length, 6);
  const [event] = await watch(t, TRANSPORTS.SSE(url), 'subscription { at }').ended();
  assert.equal(event.errors[0].message, MASKED);
});

testOnEachPath(
  "a user's own error is shown, whatever it says and wherever it is given",
  async (_t, start) => {
    const own = () => new GraphQLError('ID cannot represent a deleted user');
    const { ask, logged } = await start({
      typeDefs: `interface I { a: Int } type T implements I { a: Int }
      type Query { thrown: ID, given: ID, rejected: ID, items: [ID], promised: [[T]], generated: [ID], abstract: I }`,
      resolvers: { I: { __resolveType: () => fail(own())() } },
      rootValue: {
        thrown: () => fail(own())(),
        given: own,
        rejected: () => Promise.reject(own()),
        items: () => [own()],
        promised: () => [Promise.resolve([Promise.reject(own())])],
        *generated() {
          yield 1;
          throw own();
        },
        abstract: {},
      },
    });
    const { errors } = await ask('{ thrown given rejected items promised { a } generated abstract { a } }');
    assert.deepEqual([errors.map(({ message }) => message), logged], [Array(7).fill(own().message), []]);
  },
);

testOnEachPath('a wrapper gives nothing away of the error that it wraps', async (_t, start) => {
  const driver = () => Object.assign(new Error('password=hunter2'), { extensions: { sql: 'hunter2' } });
  const { post } = await start({
    typeDefs: 'type Query { worded: Int, located: Int, twice: Int }',
    rootValue: {
      worded: fail(new GraphQLError('Could not save.', { originalError: driver() })),
      located: fail(locatedError(driver())),
      twice: fail(locatedError(locatedError(new Error('hunter2')))),
    },
  });
  const { text, body } = await post({ query: '{ worded located twice }' });
  assert.deepEqual(
    body.errors.map(({ message }) => message),
    ['Could not save.', MASKED, MASKED],
  );
  assert.doesNotMatch(text, /hunter2/);
});

testOnEachPath("a client's own bad input is explained to it", async (_t, start) => {
  const { ask } = await start({
    typeDefs: 'scalar DateTime type Query { a(n: Int!): Int, b(at: DateTime): Int }',
    resolvers: { DateTime: GraphQLDateTime },
    rootValue: { a: 1, b: 1 },
  });
  assert.match((await ask('query($n: Int = 1) { a(n: $n) }', { n: null })).errors[0].message, /non-null/);
  const body = await ask('query($at: DateTime) { b(at: $at) }', { at: 'soon' });
  assert.deepEqual(codesOf(body), ['BAD_USER_INPUT']);
  assert.match(body.errors[0].message, /DateTime cannot represent/);
});
