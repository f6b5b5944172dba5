import { request } from 'node:http';
import { CLI, startServer } from './cli.js';
import { makeProject } from './project.js';

const SCHEMA = `
  scalar JSON
  input Filter { id: ID, name: String, and: [Filter!], ${Array.from({ length: 50 }, (_, n) => `f${n}: Int`)} }
  type Query {
    ok: Int
    "The longest time for which the event loop stood still since this was last asked."
    stallMs: Int
    "What is left after a collection, in the heap and in buffers."
    heldMegabytes: Int
    hang: Int
    calls: Int
    text(length: Int!): String
    json(items: Int!): JSON
    laterJson(items: Int!): JSON
    count(ids: [ID!], filter: Filter, any: JSON): Int
    rows(count: Int!): [Row!]!
    later(ms: Int!): Int
    holding(megabytes: Int!): [String]
    nested: [[Int!]!]
    nestedSet: [[Int!]!]
  }
  type Mutation { "Gives the number of subscribers." say(length: Int!): Int, hang: Int }
  type Subscription { said: String }
  type Row {
    id: ID!, name: String, price: Float, self: Row, rows(count: Int!): [Row!]!, text(length: Int!): String
    waiting(ms: Int = 300): Int, fails: Int, has(ids: [ID!], filter: Filter): Boolean, batched(ids: [ID!], filter: Filter): Int
  }`;

const RESOLVERS = `
  import { setTimeout as sleep } from 'node:timers/promises';
  import { GraphQLError, GraphQLScalarType } from 'graphql';
  import { batch, createPubSub } from 'graphfold';
  const events = createPubSub();
  const hanging = [];
  const hang = () => new Promise((resolve) => hanging.push(resolve));
  let [last, longest, calls] = [performance.now(), 0, 0];
  const tick = () => { longest = Math.max(longest, performance.now() - last); last = performance.now(); };
  setInterval(tick, 10).unref();
  const texts = new Map();
  const text = (_, { length }) => texts.get(length) ?? texts.set(length, 'x'.repeat(length)).get(length);
  const rows = (_, { count }) => Array.from({ length: count }, (_, id) => ({ id, name: 'Row ' + id, price: id / 4 }));
  const laterRejection = () => sleep(20).then(() => Promise.reject(new Error('later')));
  export default {
    JSON: new GraphQLScalarType({ name: 'JSON' }),
    Query: {
      ok: () => 1, calls: () => calls, text, rows, hang,
      async heldMegabytes() { gc(); await sleep(50); gc(); const { heapUsed, external } = process.memoryUsage(); return (heapUsed + external) >> 20; },
      stallMs() { tick(); const ms = Math.round(longest); longest = 0; return ms; },
      json: (_, { items }) => Array.from({ length: items }, (_, id) => ({ id, note: 'n'.repeat(120) })),
      // Each in a turn of the event loop of its own, as a database's answers come.
      laterJson: (_, { items }, context) => (context.turn = Promise.resolve(context.turn).then(() => sleep(1))).then(() => Array.from({ length: 16 }, () => Array(items).fill(0.5))),
      count: (_, { ids }) => ids?.length ?? 0,
      later: (_, { ms }) => sleep(ms, ms),
      holding: (_, { megabytes }) => Array.from({ length: megabytes }, (_, n) => Buffer.alloc(2 ** 20, 97 + (n % 26)).toString()),
      nested: () => [null, [laterRejection()]],
      nestedSet: () => new Set([null, new Set([laterRejection()])]),
    },
    Mutation: { hang, say: async (_, { length }) => (await events.publish('said', { said: Buffer.alloc(length * 2, 33).toString('utf16le') }), events.subscriberCount()) },
    Subscription: { said: { subscribe: () => events.subscribe('said') } },
    Row: {
      rows, text, self: (row) => row,
      waiting: (_, { ms }) => (calls++, sleep(ms, 1)),
      fails: () => new GraphQLError('No.'),
      has: () => true,
      batched: batch((parents, { ids }) => parents.map(() => ids?.length ?? 0)),
    },
  };`;

/** `graphfold serve` with default options, in a process of its own with a heap of 512 MB. */
export async function startHeavyServer(t, settings = {}) {
  const folder = makeProject({
    'schema/heavy.graphql': SCHEMA,
    'resolvers/heavy.mjs': RESOLVERS,
    'graphfold.config.mjs': `export default ${JSON.stringify(settings)};`,
  });
  const server = await startServer(t, folder, ['--max-old-space-size=512', '--expose-gc', CLI, 'serve']);
  return { ...server, outcomeOf: (query, variables) => outcomeOf(server.url, { query, variables }) };
}

/** Keeps only the start of the reply, which may be huge. `kind` is 'data', a limit's name, or an error's code. */
function outcomeOf(url, body) {
  return new Promise((resolve, reject) => {
    const options = { method: 'POST', headers: { 'content-type': 'application/json' }, agent: false };
    const sent = request(url, options, (reply) => {
      let [start, bytes] = ['', 0];
      reply.on('error', reject).on('data', (chunk) => {
        if (bytes < 4000) start += chunk.toString('utf8', 0, 4000);
        bytes += chunk.length;
      });
      reply.on('end', () => {
        const kind = (/"limit":"(\w+)"/.exec(start) ?? /"code":"(\w+)"/.exec(start))?.[1] ?? 'data';
        resolve({ kind, status: reply.statusCode, headers: reply.headers, bytes, start });
      });
    });
    sent.on('error', reject).end(JSON.stringify(body));
  });
}

export const range = (length, make) => Array.from({ length }, (_, index) => make(index));
export const aliases = (count, field) => range(count, (n) => `a${n}: ${field}`).join(' ');
