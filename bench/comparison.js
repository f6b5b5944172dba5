// What each server does with its default options, for the README's comparison.
import { once } from 'node:events';
import express from 'express';
import { printTable } from './statistics.js';

process.env.NODE_ENV = 'production';

const TYPE_DEFS = `
  type Query { fails: Int  self: Query  many: [Query]  a: Int }
  type Mutation { pay: Int }
  type Subscription { tick: Int }`;
const resolvers = {
  Query: {
    fails: () => Promise.reject(new Error('secret')),
    self: () => ({}),
    many: () => Array(150).fill({}),
  },
  Mutation: { pay: () => 1 },
  Subscription: {
    tick: {
      async *subscribe() {
        yield { tick: 1 };
      },
    },
  },
};

async function listening(...handlers) {
  const server = express()
    .use('/graphql', ...handlers)
    .listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server;
}

const SERVERS = {
  async graphfold(typeDefs) {
    const { graphfold } = await import('../dist/index.js');
    return listening(
      await graphfold({
        config: false,
        schema: [],
        typeDefs,
        resolvers,
        rootValue: () => ({}),
        onError() {},
      }),
    );
  },
  async Yoga(typeDefs) {
    const { createSchema, createYoga } = await import('graphql-yoga');
    return listening(createYoga({ schema: createSchema({ typeDefs, resolvers }), logging: false }));
  },
  async 'Apollo Server'(typeDefs) {
    const { ApolloServer } = await import('@apollo/server');
    const { expressMiddleware } = await import('@as-integrations/express5');
    const server = new ApolloServer({ typeDefs, resolvers });
    await server.start();
    return listening(express.json(), expressMiddleware(server));
  },
  async Mercurius(typeDefs) {
    const app = (await import('fastify')).default();
    await app.register((await import('mercurius')).default, {
      schema: typeDefs,
      resolvers,
      subscription: true,
    });
    await app.listen({ port: 0, host: '127.0.0.1' });
    return app.server;
  },
};

const json = (query, headers) => ({
  headers: { 'content-type': 'application/json', ...headers },
  body: JSON.stringify({ query }),
});
const CHECKS = {
  "Hides an unexpected error's message": [json('{ fails }'), (text) => !text.includes('secret')],
  'Refuses a query 100 levels deep': [
    json(`{ ${'self { '.repeat(100)} a ${'}'.repeat(100)} }`),
    (text) => text.includes('"errors"'),
  ],
  'Stops a result of 3 million objects': [
    json('{ many { many { many { a } } } }'),
    (text) => text.includes('"errors"'),
  ],
  "Refuses a mutation from another site's form": [
    { body: new URLSearchParams({ query: 'mutation { pay }' }) },
    (text) => !text.includes('"pay":1'),
  ],
  'Serves subscriptions over SSE': [
    json('subscription { tick }', { accept: 'text/event-stream' }),
    (text) => /^data:.*"tick":1/m.test(text),
  ],
};

const answers = {};
for (const [name, start] of Object.entries(SERVERS)) {
  const url = `http://127.0.0.1:${(await start([TYPE_DEFS])).address().port}/graphql`;
  const conflict = start([
    TYPE_DEFS,
    'extend type Query { b(n: Int = 1): Int }',
    'extend type Query { b(n: Int = 2): Int }',
  ]);
  answers[name] = [
    await conflict.then(
      () => false,
      () => true,
    ),
  ];
  for (const [request, holds] of Object.values(CHECKS))
    answers[name].push(holds(await (await fetch(url, Object.assign({ method: 'POST' }, request))).text()));
}
printTable(
  ['With default options', ...Object.keys(SERVERS)],
  ['Refuses two files that disagree on a default', ...Object.keys(CHECKS)].map((check, index) => [
    check,
    ...Object.values(answers).map((given) => (given[index] ? 'yes' : 'no')),
  ]),
);
process.exit();
