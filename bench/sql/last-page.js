import assert from 'node:assert/strict';
import { graphfold } from '../../dist/index.js';
import { sql } from '../../dist/plugins/sql/index.js';
import { median, printTable, spreadOf } from '../statistics.js';

const SIZE = 50;
const ROUND_MS = 40;
const typeDefs = `
  type Event @table { id: Int! @order  amount: Int! @order  score: Int @order  state: Int! @order  note: String! }
  type Query {
    events(orderBy: [EventOrder!], first: Int, after: String, last: Int, offset: Int): EventConnection! @list
  }`;
const query = `query ($orderBy: [EventOrder!], $first: Int, $after: String, $last: Int, $offset: Int) {
  events(orderBy: $orderBy, first: $first, after: $after, last: $last, offset: $offset) {
    nodes { id note }
    pageInfo { hasNextPage endCursor }
  }
}`;
const ORDERS = {
  'The key': { id: 'ASC' },
  'A column with no nulls': { amount: 'ASC' },
  'A nullable column': { score: 'ASC' },
  'A nullable column, descending': { score: 'DESC' },
  'A column with five values': { state: 'ASC' },
  'A column with five values, descending': { state: 'DESC' },
};

async function measure(endpoint, orderBy, rounds) {
  const ask = async (paging) => {
    const { data, errors } = await endpoint.execute({ query, variables: { orderBy, ...paging } });
    assert.ifError(errors);
    return data.events;
  };
  const msFor = async (paging) => {
    const start = performance.now();
    let count = 0;
    for (; performance.now() - start < ROUND_MS; count++) await ask(paging);
    return (performance.now() - start) / count;
  };
  const { endCursor } = (await ask({ last: 1, offset: SIZE })).pageInfo;
  const pages = [{ first: SIZE }, { first: SIZE, after: endCursor }];
  const { nodes, pageInfo } = await ask(pages[1]);
  assert.deepEqual([nodes, pageInfo.hasNextPage], [(await ask({ last: SIZE })).nodes, false]);

  const [first, last] = [[], []];
  for (let round = 0; round < 2 * rounds; round++) {
    first.push(await msFor(pages[0]));
    last.push(await msFor(pages[1]));
  }
  // The first half warms up.
  for (const times of [first, last]) times.splice(0, rounds);
  const ratios = last.map((ms, round) => ms / first[round]);
  return [spreadOf(ratios), median(first).toFixed(2), median(last).toFixed(2)];
}

/** One request at a time, with no HTTP, which would add the same to both pages. */
export async function compareFirstAndLast(urls, flags) {
  const rows = [];
  for (const [database, url] of Object.entries(urls)) {
    const endpoint = await graphfold({
      config: false,
      schema: [],
      typeDefs,
      resolvers: {},
      plugins: [sql({ url })],
    });
    for (const [label, orderBy] of Object.entries(ORDERS))
      rows.push([label, database, ...(await measure(endpoint, orderBy, Number(flags.rounds)))]);
    await endpoint.close();
  }
  console.log(
    `Pages of ${SIZE} from a million indexed rows, on Node ${process.version}. The target is 2 at most:\n`,
  );
  printTable(['Ordered by', 'Database', 'Last against first', 'First, ms', 'Last, ms'], rows);
}
