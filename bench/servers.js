// Starts the server, workload and set-up that are named on the command line, and tells the parent its port.
import { readdirSync, readFileSync } from 'node:fs';
import { SETUPS } from './setups.js';

const HOST = '127.0.0.1';

async function loadWorkload(folder) {
  const schema = new URL(`${folder}/schema/`, import.meta.url);
  const typeDefs = readdirSync(schema)
    .sort()
    .map((name) => readFileSync(new URL(name, schema), 'utf8'))
    .join('\n');
  const { default: resolvers, context } = await import(`./${folder}/resolvers/index.mjs`);
  return { schema, typeDefs, resolvers, context };
}

async function expressWith(...handlers) {
  const { default: express } = await import('express');
  return express().use('/graphql', ...handlers);
}

function appListen(app) {
  return new Promise((resolve) => {
    const server = app.listen(0, HOST, () => resolve(server));
  });
}

async function graphfoldApp({ schema, resolvers, context }, setup) {
  const { graphfold } = await import('../dist/index.js');
  const { before = [], ...options } = (await setup.graphfold?.()) ?? {};
  return expressWith(...before, await graphfold({ schema, resolvers, context, ...options }));
}

/** Every server on Express gets it, so that they differ only in GraphQL. */
async function fastListen(app) {
  const { listen } = await import('../dist/index.js');
  return listen(app, { port: 0, host: HOST });
}

async function mercurius(jit, { typeDefs, resolvers, context }, setup) {
  const app = (await import('fastify')).default();
  // Its own way of binding resolvers does not know `__resolveType`.
  const schema = (await import('@graphql-tools/schema')).makeExecutableSchema({ typeDefs, resolvers });
  const { onReady, ...options } = (await setup.mercurius?.(app)) ?? {};
  await app.register((await import('mercurius')).default, {
    schema,
    context,
    jit,
    ...options,
  });
  onReady?.(app.graphql);
  await app.listen({ port: 0, host: HOST });
  return app.server;
}

export const SERVERS = {
  graphfold: async (...given) => fastListen(await graphfoldApp(...given)),
  'graphfold, app.listen': async (...given) => appListen(await graphfoldApp(...given)),
  'Mercurius, JIT': (...given) => mercurius(1, ...given),
  Mercurius: (...given) => mercurius(0, ...given),
  async Yoga({ typeDefs, resolvers, context }) {
    const { createSchema, createYoga } = await import('graphql-yoga');
    return fastListen(
      await expressWith(createYoga({ schema: createSchema({ typeDefs, resolvers }), context })),
    );
  },
  async 'Apollo Server'({ typeDefs, resolvers, context }) {
    const { ApolloServer } = await import('@apollo/server');
    const { expressMiddleware } = await import('@as-integrations/express5');
    const server = new ApolloServer({ typeDefs, resolvers, introspection: true });
    await server.start();
    return fastListen(
      await expressWith((await import('express')).json(), expressMiddleware(server, { context })),
    );
  },
  // The limit: it reads the request, then sends the bytes that the parent gave it.
  async 'Express, ready bytes'() {
    let all;
    let turn = 0;
    process.on('message', ({ answers }) => answers && (all = answers.map((answer) => Buffer.from(answer))));
    const send = (res, bytes = all[turn++ % all.length]) =>
      res.writeHead(200, { 'content-type': 'application/json', 'content-length': bytes.length }).end(bytes);
    return fastListen(await expressWith((req, res) => req.on('end', () => send(res)).resume()));
  },
};

if (process.send) {
  const [name, folder, setup] = process.argv.slice(2);
  const server = await SERVERS[name](await loadWorkload(folder), SETUPS[setup] ?? {});
  process.on('message', () => process.send({ rss: process.memoryUsage.rss() }));
  process.on('disconnect', () => process.exit());
  process.send({ port: server.address().port });
}
