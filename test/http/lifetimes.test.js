import assert from 'node:assert/strict';
import { createHook } from 'node:async_hooks';
import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { createPubSub, currentExecution } from 'graphfold';
import { uploads } from 'graphfold/uploads';
import { range } from '../support/heavy-server.js';
import { testOnEachPath } from '../support/paths.js';
import { randomOf } from '../support/random.js';
import { until } from '../support/server.js';
import { getText, IDLE, openSocket, postText, rawClient, streamText, uploadText } from '../support/wire.js';

const typeDefs = `
  type Row { id: Int, late: Int }
  type Query { later(ms: Int!): Int, text(length: Int!): String, rows(count: Int!): [Row], fails: Int! }
  type Mutation { store(file: Upload!, ms: Int!): Int }
  type Subscription { said(ms: Int!): String }`;

function optionsWith(events) {
  const later = (_, { ms }, _context, info) => (currentExecution(info).charge(100_000), sleep(ms, ms));
  return {
    typeDefs,
    resolvers: {
      Query: {
        later,
        text: (_, { length }) => 'x'.repeat(length),
        rows: (_, { count }) => range(count, (id) => ({ id })),
        fails: () => null,
      },
      Row: { late: async ({ id }) => id },
      Mutation: { store: (_, { file, ms }) => sleep(ms, file.filename.length) },
      Subscription: {
        said: { subscribe: (_, { ms }) => sleep(ms).then(() => events.subscribe('said')), resolve: String },
      },
    },
    plugins: [uploads()],
    batching: true,
    cors: true,
    limits: { timeoutMs: 150, bodyBytes: 500_000 },
  };
}

function randomQuery(random) {
  const later = `later(ms: ${random.pick([0, 20, 60, 250])})`;
  const [text, rows] = [
    `text(length: ${random.pick([10, 100_000, 5_000_000])})`,
    'rows(count: 3000) { id late }',
  ];
  return `{ ${random.pick([later, text, rows, `${later} ${text}`, `${later} fails`, 'unknown'])} }`;
}

const randomSubscription = (random) => `subscription { said(ms: ${random.below(40)}) }`;

function randomRequest(random) {
  const [query, bulk] = [randomQuery(random), 'x'.repeat(random.pick([10, 300_000, 600_000]))];
  return random.pick([
    getText(query),
    postText({ query, extensions: { bulk } }),
    postText([{ query }, { query: randomQuery(random) }]),
    postText('{"query":'),
    'OPTIONS /graphql HTTP/1.1\r\nHost: a\r\nOrigin: http://b\r\nAccess-Control-Request-Method: POST\r\n\r\n',
    streamText(randomSubscription(random)),
    uploadText(`mutation($file: Upload!) { store(file: $file, ms: ${random.below(60)}) }`, bulk),
  ]);
}

/** Up to four pipelined requests, of which the last may be unfinished, from a client that may not read. */
async function visitOverHttp(t, url, random) {
  const text = random.times(1, 4, () => randomRequest(random)).join('');
  const { socket, closed } = rawClient(
    t,
    url,
    random.chance(0.3) ? text.slice(0, random.below(text.length)) : text,
  );
  if (random.chance(0.6)) socket.resume();
  await sleep(random.below(200));
  if (random.chance(0.3)) await Promise.race([(socket.end().resume(), closed), sleep(50)]);
  if (random.chance(0.5) && !socket.destroyed && !socket.writableEnded) socket.resetAndDestroy();
  else socket.destroy();
}

async function visitOverWebSocket(t, url, random) {
  const params = JSON.stringify({ bulk: 'x'.repeat(random.pick([10, 300_000])) });
  const { socket, subscribe } = await openSocket(t, url, { params });
  random.times(0, 4, (id) => subscribe(id, random.pick([randomQuery, randomSubscription])(random)));
  if (random.chance(0.3)) socket.pause();
  await sleep(random.below(100));
  if (random.chance(0.5)) socket.send('{"type":"complete","id":"0"}');
  if (random.chance(0.2)) socket.send('{"type":', { fin: random.chance(0.5) });
  if (random.chance(0.3)) socket.close();
  await sleep(random.below(100));
  socket.terminate();
}

/** Gives the timers that graphfold's own code has made, and that have neither fired nor been cleared. */
function watchTimers(t) {
  const timers = new Map();
  const hook = createHook({
    init(id, type) {
      const place = type === 'Timeout' && /\/dist\/.*/.exec(callerOfTimer());
      if (place) timers.set(id, place[0]);
    },
    destroy: (id) => timers.delete(id),
  }).enable();
  t.after(() => hook.disable());
  return () => [...timers.values()];
}

/** The first frame that is neither Node's nor this hook's. */
function callerOfTimer() {
  const frames = new Error().stack.split('\n').slice(3);
  return frames.find((frame) => !frame.includes('node:')) ?? '';
}

const countDescriptors = () => readdirSync('/dev/fd').length;

testOnEachPath('however requests end, all that they kept is released', async (t, start, { compile }) => {
  const events = createPubSub();
  const { url, endpoint, server, logged } = await start(optionsWith(events));
  endpoint.attach(server);
  const timers = watchTimers(t);
  const descriptors = countDescriptors();
  const stateNow = () => ({
    ...endpoint.usage(),
    subscribers: events.subscriberCount(),
    moreDescriptors: Math.max(0, countDescriptors() - descriptors),
    timers: timers(),
  });
  const atRest = { ...IDLE, subscribers: 0, moreDescriptors: 0, timers: [] };
  const busiest = { bytes: 0, subscribers: 0, timers: 0 };
  const publisher = setInterval(() => {
    void events.publish('said', 'x'.repeat(200_000));
    const now = { ...stateNow(), timers: timers().length };
    for (const key in busiest) busiest[key] = Math.max(busiest[key], now[key]);
  }, 10);
  t.after(() => clearInterval(publisher));

  const firstSeed = [false, true, 'always'].indexOf(compile) * 1000;
  for (let round = 0; round < 2; round++) {
    const visit = (random) => (random.chance(0.25) ? visitOverWebSocket : visitOverHttp)(t, url, random);
    await Promise.all(range(40, (index) => visit(randomOf(firstSeed + round * 100 + index))));
  }
  await until(() => JSON.stringify(stateNow()) === JSON.stringify(atRest)).catch(() => {});
  assert.deepEqual(stateNow(), atRest);
  assert.ok(Object.values(busiest).every((most) => most > 0));
  assert.deepEqual(
    logged.map(({ error }) => error.message).filter((message) => !message.includes('Query.fails')),
    [],
  );
});
