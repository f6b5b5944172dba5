// Starts the one server that is named on the command line, and tells the parent its port.
import { readdirSync, readFileSync } from 'node:fs';
import resolvers from './workload/resolvers/index.mjs';

const HOST = '127.0.0.1';
const schemaFolder = new URL('workload/schema/', import.meta.url);
const typeDefs = readdirSync(schemaFolder)
  .sort()
  .map((name) => readFileSync(new URL(name, schemaFolder), 'utf8'))
  .join('\n');

async function expressWith(...handlers) {
  const { default: express } = await import('express');
  return express().use('/graphql', ...handlers);
}

function appListen(app) {
  return new Promise((resolve) => {
    const server = app.listen(0, HOST, () => resolve(server));
  });
}

async function graphfoldApp() {
  const { graphfold } = await import('../dist/index.js');
  return expressWith(await graphfold({ schema: schemaFolder, resolvers }));
}

async function fastListen(app) {
  const { listen } = await import('../dist/index.js');
  return listen(app, { port: 0, host: HOST });
}

async function mercurius(jit) {
  const app = (await import('fastify')).default();
  await app.register((await import('mercurius')).default, { schema: typeDefs, resolvers, jit });
  await app.listen({ port: 0, host: HOST });
  return app.server;
}

export const SERVERS = {
  graphfold: async () => fastListen(await graphfoldApp()),
  'graphfold, app.listen': async () => appListen(await graphfoldApp()),
  'Mercurius, JIT': () => mercurius(1),
  Mercurius: () => mercurius(0),
  async Yoga() {
    const { createSchema, createYoga } = await import('graphql-yoga');
    return appListen(await expressWith(createYoga({ schema: createSchema({ typeDefs, resolvers }) })));
  },
  async 'Apollo Server'() {
    const { ApolloServer } = await import('@apollo/server');
    const { expressMiddleware } = await import('@as-integrations/express5');
    const server = new ApolloServer({ typeDefs, resolvers });
    await server.start();
    return appListen(await expressWith((await import('express')).json(), expressMiddleware(server)));
  },
  async 'graphql-http'() {
    const { createHandler } = await import('graphql-http/lib/use/express');
    const { createSchema } = await import('graphql-yoga');
    return appListen(await expressWith(createHandler({ schema: createSchema({ typeDefs, resolvers }) })));
  },
  // The limit: it reads the request, then sends the bytes that the parent gave it.
  async 'Express, ready bytes'() {
    let bytes;
    process.on('message', ({ answer }) => answer && (bytes = Buffer.from(answer)));
    const send = (res) =>
      res.writeHead(200, { 'content-type': 'application/json', 'content-length': bytes.length }).end(bytes);
    return fastListen(await expressWith((req, res) => req.on('end', () => send(res)).resume()));
  },
};

if (process.send) {
  const server = await SERVERS[process.argv[2]]();
  process.on('message', () => process.send({ rss: process.memoryUsage.rss() }));
  process.on('disconnect', () => process.exit());
  process.send({ port: server.address().port });
}
