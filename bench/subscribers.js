// 5,000 subscribers in a second process, half over SSE and half over WebSocket.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import WebSocket from '../node_modules/ws/wrapper.mjs';
import { createPubSub, graphfold, listen } from '../dist/index.js';
import { printTable } from './statistics.js';

const SUBSCRIBERS = 5000;
const EVENTS = 100;
const query = 'subscription { tick { n } }';

async function overSse(port, onResult) {
  const [response] = await once(
    get(`http://127.0.0.1:${port}/graphql?query=${encodeURIComponent(query)}`, {
      headers: { accept: 'text/event-stream' },
    }),
    'response',
  );
  createInterface(response).on(
    'line',
    (line) => line.startsWith('data: ') && onResult(JSON.parse(line.slice(6))),
  );
}

async function overWebSocket(port, onResult) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}/graphql`, 'graphql-transport-ws');
  await once(socket, 'open');
  socket.send('{"type":"connection_init"}');
  await once(socket, 'message');
  socket.on('message', (data) => onResult(JSON.parse(data).payload));
  socket.send(JSON.stringify({ type: 'subscribe', id: '1', payload: { query } }));
}

async function beClients(port) {
  let finished = 0;
  for (let index = 0; index < SUBSCRIBERS; index++) {
    let expected = 0;
    await (index % 2 ? overSse : overWebSocket)(port, (result) => {
      assert.equal(result.data.tick.n, expected++);
      if (expected === EVENTS && ++finished === SUBSCRIBERS) process.send('done');
    });
  }
}

async function beServer() {
  const events = createPubSub();
  const endpoint = await graphfold({
    schema: [],
    typeDefs: 'type Query { a: Int } type Tick { n: Int! } type Subscription { tick: Tick! }',
    resolvers: {
      Query: { a: () => 1 },
      Subscription: { tick: { subscribe: () => events.subscribe('tick'), resolve: (n) => ({ n }) } },
    },
  });
  const server = await listen(endpoint, { port: 0, host: '127.0.0.1' });
  endpoint.attach(server);
  const heap = () => (globalThis.gc(), `${(process.memoryUsage().heapUsed / 2 ** 20).toFixed(0)} MiB`);
  const untilCount = async (count) => {
    for (let tries = 0; events.subscriberCount() !== count && tries < 1200; tries++) await sleep(50);
    assert.equal(events.subscriberCount(), count);
  };

  const before = heap();
  const clients = fork(new URL(import.meta.url), [server.address().port]);
  process.on('exit', () => clients.kill());
  await untilCount(SUBSCRIBERS);
  const connected = heap();
  const started = performance.now();
  const done = once(clients, 'message', { signal: AbortSignal.timeout(180_000) });
  for (let n = 0; n < EVENTS; n++) await events.publish('tick', n).then(() => sleep(0));
  await done;
  const rate = Math.round((SUBSCRIBERS * EVENTS) / ((performance.now() - started) / 1000));
  clients.kill();
  await untilCount(0);
  await sleep(500);
  printTable(
    ['Deliveries, all in order', 'A second', 'Heap before', 'Connected', 'After', 'Subscribers left'],
    [
      [
        (SUBSCRIBERS * EVENTS).toLocaleString('en'),
        rate.toLocaleString('en'),
        before,
        connected,
        heap(),
        events.subscriberCount(),
      ],
    ],
  );
  server.close();
}

await (process.send ? beClients(process.argv[2]) : beServer());
