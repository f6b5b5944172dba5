import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { createPubSub } from 'graphfold';
import { uploads } from 'graphfold/uploads';
import { range } from '../support/heavy-server.js';
import { serve, until } from '../support/server.js';
import {
  getText,
  IDLE,
  postText,
  rawClient,
  streamText,
  uploadText,
  usageWhenIdle,
} from '../support/wire.js';

const PREFLIGHT =
  'OPTIONS /graphql HTTP/1.1\r\nHost: a\r\nOrigin: http://b\r\nAccess-Control-Request-Method: POST\r\n\r\n';

async function shop(t) {
  const events = createPubSub();
  const gate = {};
  gate.promise = new Promise((resolve) => (gate.resolve = resolve));
  const seen = { numbers: [], pages: 0, files: [] };
  const served = await serve(t, {
    typeDefs: `type Query { gated: Int, page: String, echo(n: Int): Int }
      type Mutation { add(file: Upload!): Int, note(n: Int): Int } type Subscription { tick: Int }`,
    rootValue: {
      gated: () => gate.promise,
      page: () => (seen.pages++, 'x'.repeat(250_000)),
      echo: ({ n }) => sleep(n % 3, n),
      note: ({ n }) => seen.numbers.push(n),
      add: ({ file }) => seen.files.push(file),
      tick: () => events.subscribe('tick'),
    },
    plugins: [uploads()],
    cors: true,
  });
  return { ...served, events, seen, openGate: () => gate.resolve(1) };
}

test('pipelined requests are all answered, in their order', async (t) => {
  const { url, endpoint } = await shop(t);
  const ask = (n) => (n % 2 ? getText(`{ echo(n: ${n}) }`) : postText({ query: `{ echo(n: ${n}) }` }));
  const replies = await rawClient(t, url, range(300, ask).join('')).replies(300);
  assert.deepEqual(
    replies.map(({ text }) => JSON.parse(text).data.echo),
    range(300, (n) => n),
  );
  assert.deepEqual(await usageWhenIdle(endpoint), IDLE);
});

test('a client that does not read has only a few replies made for it, and they are charged', async (t) => {
  const { url, endpoint, seen, openGate } = await shop(t);
  const client = rawClient(t, url, getText('{ gated }') + getText('{ page }').repeat(500));
  await until(() => endpoint.usage().open === 501);
  assert.equal(seen.pages, 5);
  assert.ok(endpoint.usage().bytes > 5 * 250_000);
  client.socket.destroy();
  openGate();
  assert.deepEqual(await usageWhenIdle(endpoint), IDLE);
  assert.ok(seen.pages < 20, `${seen.pages} pages`);
});

test('beyond the bound a request gets a 503 and closes the connection, and none behind it runs', async (t) => {
  const { url, endpoint, seen, openGate } = await shop(t);
  const notes = range(1100, (n) => postText({ query: `mutation { note(n: ${n}) }` }));
  const client = rawClient(t, url, getText('{ gated }') + notes.join(''));
  await until(() => endpoint.usage().open > 1 + 16 + 1024);
  openGate();
  const replies = await client.replies();
  const { status, headers } = replies.pop();
  assert.deepEqual([status, headers.connection, headers['retry-after']], [503, 'close', '1']);
  assert.deepEqual(
    [replies.length, seen.numbers.toSorted((a, b) => a - b)],
    [1 + 16 + 1024, range(16 + 1024, (n) => n)],
  );
  assert.deepEqual(await usageWhenIdle(endpoint), IDLE);
});

test('an upload, a stream and a preflight that wait behind a reply are released when the connection closes', async (t) => {
  const { url, endpoint, events, seen, openGate } = await shop(t);
  const upload = uploadText('mutation($file: Upload!) { add(file: $file) }', 'hello');
  const client = rawClient(
    t,
    url,
    getText('{ gated }') + PREFLIGHT + upload + streamText('subscription { tick }'),
  );
  await until(() => seen.files.length === 1 && events.subscriberCount() === 1);
  client.socket.destroy();
  await until(() => events.subscriberCount() === 0);
  openGate();
  assert.deepEqual(await usageWhenIdle(endpoint), IDLE);
  assert.throws(() => seen.files[0].createReadStream(), /has been removed/);
});
