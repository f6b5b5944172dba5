// What a released version left in Redis. Entries are added here, never changed.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { test } from 'node:test';
import { createPubSub } from 'graphfold';
import { redis } from 'graphfold/redis';
import { freePort, startRedis } from '../support/redis.js';
import { serve } from '../support/server.js';

test('stored queries and messages of version 1 are read', async (t) => {
  const { url, client, listeners } = await startRedis(t, await freePort());
  const hash = createHash('sha256').update('{ a }').digest('hex');
  await client.hset('graphfold:{apq}:v1:texts', { [hash]: '{ a }', [`staff:${hash}`]: '{ a }', bytes: 410 });
  await client.rpush('graphfold:{apq}:v1:order', hash, `staff:${hash}`);

  const { store, transport, close } = redis(url);
  t.after(close);
  const { post } = await serve(t, {
    typeDefs: 'type Query { a: Int }',
    rootValue: { a: 1 },
    persisted: { automatic: { store } },
  });
  await store.set('0'.repeat(64), '{ b }');
  const { body } = await post({ extensions: { persistedQuery: { version: 1, sha256Hash: hash } } });
  assert.deepEqual([body, await store.get(`staff:${hash}`)], [{ data: { a: 1 } }, '{ a }']);

  const events = createPubSub({ transport }).subscribe('news');
  await listeners('graphfold:topic:news', 1);
  await client.publish('graphfold:topic:news', '{"v":1,"payload":{"n":1}}');
  assert.deepEqual((await events.next()).value, { n: 1 });
});
