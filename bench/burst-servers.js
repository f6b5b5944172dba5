// Starts the server that is named on the command line, and tells the parent its port and, when asked, its figures.
import express from 'express';

const typeDefs = `
  type Query { ok: Int, items: [Item!]!, laterItems: [Item!]!, shelves: [Shelf!]! }
  type Shelf { id: Int!, items: [Item!]!, laterItems: [Item!]! }
  type Item { id: Int!, name: String! }`;

/** Each gives 10,000 rows, about 300 KB. */
export const QUERIES = {
  'flat, sync': '{ items { id name } }',
  'flat, async': '{ laterItems { id name } }',
  'nested, sync': '{ shelves { id items { id name } } }',
  'nested, async': '{ shelves { id laterItems { id name } } }',
};

const rowsOf = (length) => Array.from({ length }, (_, id) => ({ id, name: `item ${id}` }));
/** The rows are made when they arrive, as a database's are. */
const laterRowsOf = (length) => new Promise((resolve) => setTimeout(() => resolve(rowsOf(length)), 20));

const resolvers = {
  Query: {
    ok: () => 1,
    items: () => rowsOf(10_000),
    laterItems: () => laterRowsOf(10_000),
    shelves: () => rowsOf(100),
  },
  Shelf: { items: () => rowsOf(100), laterItems: () => laterRowsOf(100) },
};

async function graphfoldWith(options) {
  const { graphfold } = await import('../dist/index.js');
  return [await graphfold({ typeDefs, resolvers, ...options })];
}

export const SERVERS = {
  graphfold: () => graphfoldWith({}),
  'graphfold, compile: false': () => graphfoldWith({ compile: false }),
  async 'graphql-js'() {
    const { graphql } = await import('graphql');
    const schema = (await import('@graphql-tools/schema')).makeExecutableSchema({ typeDefs, resolvers });
    return [express.json(), async (req, res) => res.json(await graphql({ schema, source: req.body.query }))];
  },
};

if (process.send) {
  const app = express().use('/graphql', ...(await SERVERS[process.argv[2]]()));
  let [lastTick, stallMs] = [performance.now(), 0];
  const tick = () => {
    stallMs = Math.max(stallMs, performance.now() - lastTick);
    lastTick = performance.now();
  };
  setInterval(tick, 5);
  process.on('message', () =>
    process.send({ stallMs, peakMegabytes: process.resourceUsage().maxRSS / 1024 }),
  );
  process.on('disconnect', () => process.exit());
  // With room for the whole burst, so that no server loses a connection before it has seen it.
  const server = app.listen({ port: 0, host: '127.0.0.1', backlog: 2048 }, () =>
    process.send({ port: server.address().port }),
  );
}
