import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { graphfold } from '../dist/index.js';
import { printTable } from './statistics.js';
import resolvers from './workload/resolvers/index.mjs';

const { unseen } = JSON.parse(readFileSync(new URL('workload/requests.json', import.meta.url), 'utf8'));

/** The live heap after each quarter of the queries. */
async function heapOver(queries, repeats) {
  const endpoint = await graphfold({ schema: new URL('workload/schema', import.meta.url), resolvers });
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

printTable(
  ['Live heap', '25%', '50%', '75%', '100%'],
  [
    ['200,000 distinct queries', ...(await heapOver(200_000, 1))],
    ['40,000 distinct queries, each cached', ...(await heapOver(40_000, 2))],
    ['20,000 distinct queries, each compiled', ...(await heapOver(20_000, 6))],
  ],
);
