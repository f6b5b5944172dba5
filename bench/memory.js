import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { graphfold } from '../dist/index.js';
import { cache } from '../dist/plugins/cache/index.js';
import { printTable } from './statistics.js';
import resolvers from './workload/resolvers/index.mjs';

const { unseen } = JSON.parse(readFileSync(new URL('workload/requests.json', import.meta.url), 'utf8'));

/** The live heap after each quarter of the queries. */
async function heapOver(queries, repeats) {
  const endpoint = await graphfold({
    config: false,
    schema: new URL('workload/schema', import.meta.url),
    resolvers,
  });
  const sizes = [];
  for (let count = 1; count <= queries; count++) {
    const query = unseen.query.replace('{{N}}', count);
    for (let repeat = 0; repeat < repeats; repeat++) assert.ok((await endpoint.execute({ query })).data);
    if (count % (queries / 4) > 0) continue;
    await new Promise(setImmediate);
    globalThis.gc();
    sizes.push(`${(process.memoryUsage().heapUsed / 2 ** 20).toFixed(0)} MiB`);
  }
  return sizes;
}

/** Heap and buffers together, under a cache of 16 MiB, with an eviction of a new id after each query. */
async function memoryOfCache(queries) {
  const plugin = cache({ maxBytes: 16 * 2 ** 20 });
  const endpoint = await graphfold({
    config: false,
    schema: [],
    typeDefs: 'type Item @cacheControl(maxAge: 3600) { id: ID! } type Query { item(id: ID!): Item }',
    resolvers: { Query: { item: (_root, item) => item } },
    plugins: [plugin],
  });
  const sizes = [];
  for (let id = 1; id <= queries; id++) {
    assert.ok(
      (await endpoint.execute({ query: 'query ($id: ID!) { item(id: $id) { id } }', variables: { id } }))
        .data,
    );
    await plugin.invalidate({ type: 'Item', id: -id });
    if (id % (queries / 4) > 0) continue;
    globalThis.gc();
    await new Promise((resolve) => setTimeout(resolve, 100));
    globalThis.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    sizes.push(`${((heapUsed + arrayBuffers) / 2 ** 20).toFixed(0)} MiB`);
  }
  return sizes;
}

printTable(
  ['Live heap', '25%', '50%', '75%', '100%'],
  [
    ['200,000 distinct queries', ...(await heapOver(200_000, 1))],
    ['200,000 results and evictions in a cache of 16 MiB', ...(await memoryOfCache(200_000))],
    ['40,000 distinct queries, each cached', ...(await heapOver(40_000, 2))],
    ['20,000 distinct queries, each compiled', ...(await heapOver(20_000, 6))],
  ],
);
