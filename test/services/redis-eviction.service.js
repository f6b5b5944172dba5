import assert from 'node:assert/strict';
import { test } from 'node:test';
import { connect, freePort, sha256, startRedis } from '../support/redis.js';

const [TEXTS, ORDER] = ['graphfold:{apq}:v1:texts', 'graphfold:{apq}:v1:order'];
const textOf = (n) => `{ a${n} }`.padEnd(100);
const keyOf = (n) => sha256(textOf(n));
const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);
const ROOM = 1500;
const storeBytes = ROOM * 300;

// The script of the released version, whose replicas share the keys during a rolling deploy.
const RELEASED = `
  local texts, order, overhead = KEYS[1], KEYS[2], 200
  if redis.call('HSETNX', texts, ARGV[1], ARGV[2]) == 0 then return end
  redis.call('RPUSH', order, ARGV[1])
  local bytes = redis.call('HINCRBY', texts, 'bytes', #ARGV[2] + overhead)
  while bytes > tonumber(ARGV[3]) do
    local oldest = redis.call('LPOP', order)
    if not oldest then return redis.call('DEL', texts) end
    local size = redis.call('HSTRLEN', texts, oldest)
    if redis.call('HDEL', texts, oldest) == 1 then bytes = redis.call('HINCRBY', texts, 'bytes', -size - overhead) end
  end`;

async function start(t) {
  const { url, client } = await startRedis(t, await freePort(), ['--maxmemory-policy', 'allkeys-lru']);
  const { store, errors } = connect(t, url, { storeBytes });
  const writers = {
    current: (n) => store.set(keyOf(n), textOf(n)),
    released: (n) => client.eval(RELEASED, 2, TEXTS, ORDER, keyOf(n), textOf(n), storeBytes),
  };
  const write = (writer, from, to) => Promise.all(range(from, to).map(writers[writer]));
  const kept = async (from, to) => {
    const texts = await Promise.all(range(from, to).map(async (n) => store.get(keyOf(n))));
    return texts.filter((text, index) => text === textOf(from + index)).length;
  };
  /** Makes `key` the least recently used, then lowers the memory limit until Redis evicts it. */
  const evict = async (key) => {
    await client.restore(key, 0, await client.dumpBuffer(key), 'REPLACE', 'IDLETIME', 100_000);
    for (
      let limit = Number(/used_memory:(\d+)/.exec(await client.info('memory'))[1]);
      await client.exists(key);
    )
      await client.config('SET', 'maxmemory', (limit -= 2000));
    await client.config('SET', 'maxmemory', 0);
    assert.deepEqual(await client.keys('*'), [key === TEXTS ? ORDER : TEXTS]);
  };
  const assertHolds = async (count) => {
    const { bytes, ...texts } = await client.hgetall(TEXTS);
    assert.deepEqual([Number(bytes), errors], [count * 300, []]);
    assert.deepEqual((await client.lrange(ORDER, 0, -1)).sort(), Object.keys(texts).sort());
  };
  return { url, client, store, write, kept, evict, assertHolds };
}

for (const first of ['current', 'released']) {
  test(`a full store keeps new queries after its order is evicted, if a ${first} replica writes first`, async (t) => {
    const { write, kept, evict, assertHolds } = await start(t);
    await write('released', 0, ROOM);
    await evict(ORDER);
    assert.equal(await kept(0, ROOM), ROOM);
    await write(first, 2000, 2010);
    await write('current', 3000, 3250);
    await write('released', 3250, 3500);
    assert.equal(await kept(3000, 3500), 500);
    assert.equal(await kept(0, 2010), ROOM - 500);
    await assertHolds(ROOM);
  });

  test(`the order does not outgrow texts that are evicted, if a ${first} replica writes first`, async (t) => {
    const { write, kept, evict, assertHolds } = await start(t);
    for (let round = 0; round < 3; round++) {
      await write('current', 0, 1000);
      await evict(TEXTS);
      await write(first, 0, 10);
      await write('current', 10, 20);
      await assertHolds(20);
    }
    await write('current', 20, ROOM + 5);
    assert.deepEqual([await kept(0, 5), await kept(5, ROOM + 5)], [0, ROOM]);
  });
}

test('texts that lost their order go before those that were stored since', async (t) => {
  const { write, kept, evict, assertHolds } = await start(t);
  await write('current', 0, 1000);
  await evict(ORDER);
  await write('released', 1000, 1200);
  await write('current', 1200, 2500);
  assert.deepEqual([await kept(0, 1000), await kept(1000, 2500)], [0, ROOM]);
  await assertHolds(ROOM);
});

test('a text that is larger than the store displaces nothing', async (t) => {
  const { store, write, assertHolds } = await start(t);
  await write('current', 0, 10);
  await store.set(keyOf(-1), 'x'.repeat(storeBytes));
  await assertHolds(10);
});

test('an ACL that fits the released version still stores within the bound, and is named once', async (t) => {
  const { url, client } = await start(t);
  const commands = 'info ping eval hget hsetnx rpush hincrby lpop del hstrlen hdel'.split(' ');
  await client.acl('SETUSER', 'app', 'on', '>secret', '~*', ...commands.map((name) => `+${name}`));
  const { store, errors } = connect(t, url.replace('//', '//app:secret@'), { storeBytes: 900 });
  for (const n of range(0, 5)) await store.set(keyOf(n), textOf(n));
  assert.deepEqual(await client.lrange(ORDER, 0, -1), range(2, 5).map(keyOf));
  assert.equal(errors.length, 1);
  assert.match(
    errors[0],
    /^The persisted queries cannot recover from an eviction: .*(can't run|no permissions)/,
  );
});
