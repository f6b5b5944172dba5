// Starts the server that is named on the command line, and tells the parent its port.
import { once } from 'node:events';
import { createServer } from 'node:http';

const HOST = '127.0.0.1';
const POOL = 10;

async function listening(server) {
  await once(server.listen(0, HOST), 'listening');
  return server;
}

/** All three prepare their statements by default. PostGraphile runs on Node's own server, with no framework. */
export const SERVERS = {
  async graphfold(url) {
    const { graphfold, listen } = await import('../../dist/index.js');
    const { sql } = await import('../../dist/plugins/sql/index.js');
    const { default: express } = await import('express');
    const schema = new URL('library.graphql', import.meta.url);
    const endpoint = await graphfold({
      config: false,
      schema,
      resolvers: {},
      plugins: [sql({ url, connections: POOL })],
    });
    return listen(express().use('/graphql', endpoint), { port: 0, host: HOST });
  },
  async 'PostGraphile 4'(url) {
    const { handlerFor } = await import('./postgraphile-4/handler.js');
    return listening(createServer(handlerFor({ connectionString: url, max: POOL })));
  },
  async 'PostGraphile 5'(url) {
    const { postgraphile } = await import('postgraphile');
    const { makePgService } = await import('postgraphile/adaptors/pg');
    const { grafserv } = await import('postgraphile/grafserv/node');
    const { PostGraphileAmberPreset } = await import('postgraphile/presets/amber');
    const { PostGraphileConnectionFilterPreset } = await import('postgraphile-plugin-connection-filter');
    const { default: pg } = await import('pg');
    const pool = new pg.Pool({ connectionString: url, max: POOL });
    const instance = postgraphile({
      extends: [PostGraphileAmberPreset, PostGraphileConnectionFilterPreset],
      // It would allow filters and orders only on the columns that lead an index.
      disablePlugins: ['PgIndexBehaviorsPlugin'],
      pgServices: [makePgService({ pool, schemas: ['public'], pubsub: false })],
      grafserv: { graphiql: false, websockets: false, watch: false },
    });
    const server = createServer();
    await instance.createServ(grafserv).addTo(server);
    await instance.getSchema();
    return listening(server);
  },
};

if (process.send) {
  const [name, url] = process.argv.slice(2);
  const server = await SERVERS[name](url);
  process.on('message', () => process.send(process.cpuUsage()));
  process.on('disconnect', () => process.exit());
  process.send({ port: server.address().port, node: process.version });
}
