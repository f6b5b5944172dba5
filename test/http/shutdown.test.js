import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import { graphfold, listen } from 'graphfold';
import { uploads } from 'graphfold/uploads';
import { CLI, startServer } from '../support/cli.js';
import { range } from '../support/heavy-server.js';
import { makeProject } from '../support/project.js';
import { codesOf, until } from '../support/server.js';
import { getText, IDLE, openSocket, postText, rawClient, uploadText } from '../support/wire.js';

const REPORT_BYTES = 20_000_000;
const WRITE = { query: 'mutation { write }' };

const appListen = (app) =>
  new Promise((resolve) => {
    const server = app.listen(0, '127.0.0.1', () => resolve(server));
  });
const ourListen = (app) => listen(app, { port: 0, host: '127.0.0.1' });
const shutDown = (endpoint, server) => endpoint.shutDown(server);
async function closeBoth(endpoint, server) {
  const closed = once(server.close(), 'close');
  await endpoint.close();
  server.closeIdleConnections();
  await closed;
}

/** `log` has 'write' for each mutation and 'closed' for the plugin's `onClose`, in their order. */
async function shop(t, open = ourListen, before = [], more = {}) {
  const log = [];
  const signals = [];
  const endpoint = await graphfold({
    typeDefs: `type Query { report: String, hang: Int }
      type Mutation { write(ms: Int = 5): Int, store(file: Upload!): Int }`,
    context: ({ signal }) => ({ signal }),
    rootValue: {
      report: () => 'x'.repeat(REPORT_BYTES),
      hang: (_args, { signal }) => new Promise(() => signals.push(signal)),
      write: ({ ms }) => sleep(ms).then(() => log.push('write')),
      store: ({ file }) => (log.push('write'), file.filename.length),
    },
    plugins: [uploads(), { name: 'log', onClose: () => void log.push('closed') }],
    ...more,
  });
  const server = await open(express().use('/graphql', ...before, endpoint));
  endpoint.attach(server);
  t.after(() => server.close().closeAllConnections());
  return { endpoint, server, log, signals, url: `http://127.0.0.1:${server.address().port}/graphql` };
}

for (const [name, open, stop] of [
  ['shutDown() under listen()', ourListen, shutDown],
  ['shutDown() under app.listen()', appListen, shutDown],
  ['close() under listen()', ourListen, closeBoth],
  ['close() under app.listen()', appListen, closeBoth],
]) {
  test(`${name}: busy keep-alive clients are let go, and nothing runs after onClose`, async (t) => {
    const { endpoint, server, url, log } = await shop(t, open);
    const agent = new Agent({ keepAlive: true });
    const statuses = [];
    const keepWriting = async () => {
      for (;;) {
        const sent = request(url, { method: 'POST', agent, headers: { 'content-type': 'application/json' } });
        const [reply] = await once(sent.end(JSON.stringify(WRITE)), 'response');
        await reply.toArray();
        statuses.push(reply.statusCode);
      }
    };
    const clients = Promise.allSettled(range(30, keepWriting));
    await until(() => log.length > 100);
    await stop(endpoint, server);
    await clients;
    assert.equal(log.indexOf('closed'), log.length - 1);
    // Every write was confirmed to its client.
    assert.equal(statuses.filter((status) => status === 200).length, log.length - 1);
    assert.deepEqual(endpoint.usage(), IDLE);
  });

  test(`${name}: a body that is arriving, an upload and an unread reply are finished first`, async (t) => {
    const { endpoint, server, url, log } = await shop(t, open);
    const texts = [
      postText(WRITE),
      uploadText('mutation($file: Upload!) { store(file: $file) }', 'x'.repeat(100)),
    ];
    const senders = texts.map((text) => rawClient(t, url, text.slice(0, -20)));
    const reader = rawClient(t, url, getText('{ report }'));
    await until(() => endpoint.usage().open === 3 && endpoint.usage().bytes > REPORT_BYTES / 2);
    const stopped = stop(endpoint, server);
    await sleep(100);
    for (const [index, sender] of senders.entries()) {
      sender.socket.write(texts[index].slice(-20));
      const [{ status, headers }] = await sender.replies();
      assert.deepEqual([status, headers.connection], [200, 'close']);
    }
    assert.deepEqual(log, ['write', 'write']);
    const [{ text }] = await reader.replies(1);
    assert.equal(JSON.parse(text).data.report.length, REPORT_BYTES);
    reader.socket.end();
    await stopped;
    assert.deepEqual(log, ['write', 'write', 'closed']);
  });
}

test('pipelined mutations that have begun are answered, and no other runs', async (t) => {
  const { endpoint, server, url, log } = await shop(t);
  const slow = postText({ query: 'mutation { write(ms: 200) }' });
  const client = rawClient(t, url, slow.repeat(3));
  await until(() => endpoint.usage().open === 3);
  const stopped = endpoint.shutDown(server);
  client.socket.write(slow.repeat(2));
  const replies = await client.replies();
  assert.deepEqual([await stopped, replies.map(({ status }) => status)], [true, [200, 200, 200]]);
  assert.deepEqual(log, ['write', 'write', 'write', 'closed']);
});

test('a request that is still in earlier middleware is served before the plugins close', async (t) => {
  let goOn;
  const { endpoint, server, url, log } = await shop(t, ourListen, [(_req, _res, next) => (goOn = next)]);
  const client = rawClient(t, url, postText(WRITE));
  await until(() => goOn);
  const stopped = endpoint.shutDown(server);
  await sleep(100);
  goOn();
  assert.deepEqual([(await client.replies())[0].status, await stopped], [200, true]);
  assert.deepEqual(log, ['write', 'closed']);
});

test("a WebSocket's mutation is answered before it closes", async (t) => {
  const { endpoint, server, url, log } = await shop(t);
  const { subscribe, messages, closed } = await openSocket(t, url);
  subscribe(1, 'mutation { write(ms: 200) }');
  await until(() => endpoint.usage().open === 2);
  assert.deepEqual([await endpoint.shutDown(server), await closed], [true, 1001]);
  assert.deepEqual(
    [messages.map(({ type }) => type), log],
    [
      ['next', 'complete'],
      ['write', 'closed'],
    ],
  );
});

test('a mutation that has timed out ends before the plugins close', async (t) => {
  const { endpoint, server, log } = await shop(t, ourListen, [], { limits: { timeoutMs: 20 } });
  assert.deepEqual(codesOf(await endpoint.execute({ query: 'mutation { write(ms: 300) }' })), [
    'LIMIT_EXCEEDED',
  ]);
  assert.deepEqual([await endpoint.shutDown(server), log], [true, ['write', 'closed']]);
});

test('a reader that has stopped is cut off well before the deadline', async (t) => {
  t.mock.timers.enable({ apis: ['setInterval'] });
  const { endpoint, server, url } = await shop(t);
  rawClient(t, url, getText('{ report }'));
  await until(() => endpoint.usage().bytes > REPORT_BYTES / 2);
  await sleep(500);
  const stopped = endpoint.shutDown(server);
  for (let tick = 0; tick < 3; tick++) await sleep(20, t.mock.timers.tick(2500));
  assert.equal(await stopped, true);
});

test('at the deadline the rest is cut and aborted, and the plugins still close, once', async (t) => {
  const { endpoint, server, url, log, signals } = await shop(t);
  const client = rawClient(t, url, getText('{ hang }'));
  await until(() => signals.length === 1);
  assert.equal(await endpoint.shutDown(server, { drainMs: 50 }), false);
  await endpoint.close();
  assert.deepEqual([await client.replies(), signals[0].aborted, log], [[], true, ['closed']]);
  assert.deepEqual(endpoint.usage(), IDLE);
});

test('after close() no operation runs, on any transport', async (t) => {
  const { endpoint, url, log } = await shop(t);
  await endpoint.close();
  assert.deepEqual(codesOf(await endpoint.execute(WRITE)), ['SERVICE_UNAVAILABLE']);
  const [{ status, headers }] = await rawClient(t, url, postText(WRITE)).replies();
  assert.deepEqual([status, headers.connection], [503, 'close']);
  assert.equal(await (await openSocket(t, url)).closed, 1001);
  assert.deepEqual(log, ['closed']);
});

test('shutDown() refuses bad arguments, and goes on serving', async (t) => {
  const { endpoint, server } = await shop(t);
  await assert.rejects(endpoint.shutDown(express()), /needs the HTTP server/);
  await assert.rejects(endpoint.shutDown(server, { drainMs: '5s' }), /drainMs/);
  await assert.rejects(endpoint.shutDown(server, { drainMS: 5 }), /drainMs/);
  assert.deepEqual([server.listening, await endpoint.execute(WRITE)], [true, { data: { write: 1 } }]);
});

test('on SIGTERM serve sends the rest of a large reply', async (t) => {
  const folder = makeProject({
    'schema/a.graphql': 'type Query { report: String }',
    'resolvers/a.mjs': `export const Query = { report: () => 'x'.repeat(${REPORT_BYTES}) };`,
  });
  const { url, child, ended } = await startServer(t, folder, [CLI, 'serve']);
  const reader = rawClient(t, url, getText('{ report }'));
  await once(reader.socket, 'readable');
  child.kill('SIGTERM');
  await sleep(300);
  const [{ text }] = await reader.replies();
  assert.deepEqual([JSON.parse(text).data.report.length, (await ended).code], [REPORT_BYTES, 0]);
});
