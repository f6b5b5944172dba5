import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { test } from 'node:test';
import { createPubSub } from 'graphfold';
import { redis } from 'graphfold/redis';
import { CLI, startServer } from '../support/cli.js';
import { makeProject } from '../support/project.js';
import { freePort, startRedis } from '../support/redis.js';
import { codesOf, until } from '../support/server.js';
import { TRANSPORTS, watch } from '../support/streams.js';

const sha256 = (text) => createHash('sha256').update(text).digest('hex');

const PROJECT = {
  'schema/a.graphql':
    'type Query { a: Int } type Mutation { say(text: String): Boolean } type Subscription { said: String }',
  'graphfold.config.mjs': `
    import { createPubSub } from 'graphfold';
    import { redis } from 'graphfold/redis';
    const { transport, store } = redis(process.env.REDIS_URL);
    const events = createPubSub({ transport });
    export default {
      persisted: { automatic: { store } },
      rootValue: { a: 1, say: ({ text }) => events.publish('said', { said: text }).then(() => true), said: () => events.subscribe('said') },
    };`,
};

test('two replicas share events and persisted queries, and ride out a killed Redis', async (t) => {
  const port = await freePort();
  const first = await startRedis(t, port);
  const folder = makeProject(PROJECT);
  const [one, two] = await Promise.all(
    [1, 2].map(() => startServer(t, folder, [CLI, 'serve'], { REDIS_URL: first.url })),
  );
  const say = (text) => one.ask('mutation($text: String) { say(text: $text) }', { text });
  const extensions = { persistedQuery: { version: 1, sha256Hash: sha256('{ a }') } };

  const early = watch(t, TRANSPORTS.WebSocket(two.url), 'subscription { said }');
  await first.listeners('graphfold:topic:said', 1);
  await say('before');
  await early.received(1);
  await one.post({ query: '{ a }', extensions });
  assert.deepEqual((await two.post({ extensions })).body, { data: { a: 1 } });

  await first.kill();
  assert.deepEqual(codesOf(await say('lost')), ['INTERNAL_SERVER_ERROR']);
  await until(() => /Publishing to "said" failed/.test(one.output.stderr));
  assert.deepEqual(codesOf((await two.post({ extensions })).body), ['PERSISTED_QUERY_NOT_FOUND']);
  assert.deepEqual((await two.post({ query: '{ a }', extensions })).body, { data: { a: 1 } });
  const late = watch(t, TRANSPORTS.SSE(one.url), 'subscription { said }');

  const second = await startRedis(t, port);
  await second.listeners('graphfold:topic:said', 2);
  await until(async () => !(await say('after')).errors);
  assert.deepEqual(
    (await early.received(2)).map(({ data }) => data.said),
    ['before', 'after'],
  );
  assert.deepEqual(await late.received(1), [{ data: { said: 'after' } }]);
  early.stop();
  late.stop();
  await second.listeners('graphfold:topic:said', 0);
});

test('the formats in Redis are as documented, and the store is bounded', async (t) => {
  const { url, client } = await startRedis(t, await freePort());
  const errors = [];
  const { transport, store, close } = redis(url, {
    prefix: 'shop',
    storeBytes: 1000,
    onError: (error) => errors.push(error.message),
  });
  t.after(close);
  const events = createPubSub({ transport });
  const subscription = events.subscribe('n');
  await events.publish('n', { at: new Date(0) });
  await client.publish('shop:topic:n', 'stray');
  await client.publish('shop:topic:n', '{"v":1,"payload":2}');
  assert.deepEqual(
    [(await subscription.next()).value, (await subscription.next()).value],
    [{ at: '1970-01-01T00:00:00.000Z' }, 2],
  );
  assert.deepEqual(errors, ["A message on shop:topic:n is not in graphfold's format."]);

  const texts = ['a', 'b', 'b', 'c', 'd'].map((letter) => letter.repeat(100));
  for (const text of texts) await store.set(sha256(text), text);
  assert.deepEqual(await client.hgetall('shop:{apq}:v1:texts'), {
    bytes: '900',
    ...Object.fromEntries(texts.slice(1).map((text) => [sha256(text), text])),
  });
  assert.equal(await store.get(sha256(texts[0])), null);
  assert.throws(() => redis(undefined), /needs a URL/);
});
