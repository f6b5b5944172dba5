import assert from 'node:assert/strict';
import { test } from 'node:test';
import { GraphQLError } from 'graphql';
import { testOnEachPath } from '../support/paths.js';
import { serve } from '../support/server.js';
import { TRANSPORTS, watch } from '../support/streams.js';

const fail = (error) => () => {
  throw error;
};
const withHeaders = (headers) => fail(new GraphQLError('No.', { extensions: { http: { headers } } }));

testOnEachPath(
  'every cookie of every error is sent once, and the first decides other headers',
  async (_t, start) => {
    const { post } = await start({
      typeDefs: 'type Query { a: Int, b: Int, c: Int }',
      rootValue: {
        a: withHeaders({ 'Set-Cookie': 'a=1', 'X-Why': 'a' }),
        b: withHeaders({ 'set-cookie': ['b=1', 'b2=1'], 'x-why': 'b' }),
        c: withHeaders(
          new Headers([
            ['set-cookie', 'c=1'],
            ['set-cookie', 'c2=1'],
          ]),
        ),
      },
    });
    const { headers } = await post({ query: '{ a b again: b c }' });
    assert.deepEqual(headers.getSetCookie(), ['a=1', 'b=1', 'b2=1', 'c=1', 'c2=1']);
    assert.equal(headers.get('x-why'), 'a');
    assert.deepEqual((await post({ query: '{ a }' })).headers.getSetCookie(), ['a=1']);
  },
);

const FORMATS = {
  'no formatError': undefined,
  'a formatError that copies the extensions': (formatted, error) => ({
    ...formatted,
    extensions: error.extensions,
  }),
  'a formatError that returns the error': (_formatted, error) => error,
};

for (const [name, formatError] of Object.entries(FORMATS)) {
  test(`extensions.http reaches no client, with ${name}`, async (t) => {
    const refusal = () =>
      new GraphQLError('No.', { extensions: { code: 'NO', http: { headers: { 'x-inner': 'hunter2' } } } });
    const refuse = () => fail(refusal())();
    const { url, endpoint, server } = await serve(t, {
      typeDefs: `scalar S  type Query { a: Int, ruled: Int, s(s: S): Int }
        type Subscription { opening: Int, source: Int, event: Int }`,
      resolvers: {
        S: { parseValue: refuse, parseLiteral: refuse },
        Query: { a: refuse, ruled: () => 1, s: () => 1 },
        Subscription: {
          opening: { subscribe: refuse },
          source: { subscribe: () => ({ [Symbol.asyncIterator]: () => ({ next: async () => refuse() }) }) },
          event: {
            async *subscribe() {
              yield 1;
            },
            resolve: refuse,
          },
        },
      },
      validationRules: [
        (context) => ({
          Field(node) {
            if (node.name.value === 'ruled') context.reportError(refusal());
          },
        }),
      ],
      formatError,
    });
    endpoint.attach(server, '/graphql');
    const requests = [
      '{ a }',
      '{ ruled }',
      '{ s(s: 1) }',
      { query: 'query($s: S) { s(s: $s) }', variables: { s: 1 } },
      ...['opening', 'source', 'event'].map((field) => `subscription { ${field} }`),
    ];
    for (const connect of Object.values(TRANSPORTS)) {
      for (const request of requests) {
        const results = await watch(t, connect(url), request).ended();
        assert.deepEqual(
          results.map(({ errors }) => errors[0].extensions),
          [{ code: 'NO' }],
          JSON.stringify(request),
        );
      }
    }
  });
}

for (const hook of ['beforeExecute', 'afterExecute']) {
  test(`extensions.http is taken out of the result that ${hook} gives`, async (t) => {
    const error = new GraphQLError('No.', { extensions: { code: 'NO', http: { status: 401 } } });
    const plugins = [{ name: 'p', [hook]: () => ({ errors: [error] }) }];
    const { ask } = await serve(t, { typeDefs: 'type Query { a: Int }', rootValue: { a: 1 }, plugins });
    assert.deepEqual(await ask('{ a }'), { errors: [{ message: 'No.', extensions: { code: 'NO' } }] });
  });
}
