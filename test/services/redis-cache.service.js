import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect as connectTo, createServer } from 'node:net';
import { test } from 'node:test';
import { checkEvictions, serveShop } from '../support/cached-shop.js';
import { connect, freePort, startCluster, startRedis, succeeds } from '../support/redis.js';
import { until } from '../support/server.js';

const BOOK = '{ book(id: 1) { id title } }';
const HASH = 'graphfold:{cache}:v1';

async function replicas(t, url, settings, options) {
  const books = new Map();
  const start = () => serveShop(t, { store: connect(t, url, options).cacheStore, ...settings }, { books });
  return [await start(), await start()];
}

test('replicas share entries and evictions', async (t) => {
  const { url, client } = await startRedis(t, await freePort());
  const [one, two] = await replicas(t, url);
  const { text, headers } = await one.get({ query: '{ echo(value: "é😀") }' });
  await until(() => client.hget(HASH, 'last'));
  const hit = await two.get({ query: '{ echo(value: "é😀") }' });
  assert.deepEqual([hit.text, hit.headers.get('etag'), two.runs], [text, headers.get('etag'), 0]);
  assert.deepEqual(await client.keys('*'), [HASH]);
  assert.ok((await client.ttl(HASH)) > 60);
  await checkEvictions(one, {
    ...two,
    invalidate: (change) => one.ask(BOOK).then(() => two.invalidate(change)),
  });
});

test('a cluster serves too', async (t) => {
  const [{ url }] = await startCluster(t);
  const [one, two] = await replicas(t, url, undefined, { cluster: true });
  await until(() => one.isHit(BOOK));
  assert.equal(await two.isHit(BOOK), true);
  await two.invalidate({ type: 'Book', id: 1 });
  assert.equal(await one.isHit(BOOK), false);
});

for (const isFlushed of [false, true]) {
  test(`a read that began before another replica's eviction is not stored${isFlushed ? ', though Redis has lost its keys' : ''}`, async (t) => {
    const { url, client } = await startRedis(t, await freePort());
    const [one, two] = await replicas(t, url);
    const release = one.hold();
    const early = one.ask(BOOK);
    await until(() => one.runs === 1);
    await two.ask('mutation { save(id: 1, title: "New") { id } }');
    if (isFlushed) await client.flushall().then(() => two.ask('{ author { id } }'));
    release();
    assert.equal((await early).data.book.title, 'Book 1');
    await one.ask('{ author { id } }');
    assert.equal((await two.ask(BOOK)).data.book.title, 'New');
  });
}

test('the hash keeps to maxBytes, also when one entry is replaced again and again', async (t) => {
  const { url, client } = await startRedis(t, await freePort());
  const [shop] = await replicas(t, url, { maxBytes: 10_000 });
  const isHit = (value) => shop.isHit('query ($value: Any) { echo(value: $value) }', { value });
  for (let value = 0; value < 150; value++) {
    await isHit(value < 50 ? value : 'same');
    if (value >= 50) await shop.invalidate({ type: 'Query' });
    const fields = Object.entries(await client.hgetall(HASH));
    assert.ok(fields.flat().join('').length < 10_000 && fields.length < 100);
  }
  assert.deepEqual([await isHit(1), await isHit(1)], [false, true]);
});

test('while Redis is down the cache is bypassed, and its evictions are made up for', async (t) => {
  t.mock.method(console, 'error', () => {});
  const server = await startRedis(t, await freePort());
  const [one, two] = await replicas(t, server.url);
  await until(() => one.isHit(BOOK));
  await server.client.save();
  await server.kill();
  assert.deepEqual([await one.isHit(BOOK), await one.isHit(BOOK)], [false, false]);
  assert.equal((await two.ask('mutation { save(id: 1, title: "New") { id } }')).errors, undefined);

  const back = await server.restart();
  await until(() => back.client.hget(HASH, 'clock'));
  await until(() => one.isHit(BOOK));
  assert.equal((await one.ask(BOOK)).data.book.title, 'New');

  back.freeze();
  assert.equal(await one.isHit(BOOK), false);
  back.thaw();
  await until(() => one.isHit(BOOK));
});

const SAVE = 'mutation { save(id: 1, title: "New") { id } }';
const titleAt = async (shop) => (await shop.ask(BOOK)).data.book.title;

test('a full Redis stores no more, and still evicts', async (t) => {
  const { url, client } = await startRedis(t, await freePort());
  const [one, two] = await replicas(t, url);
  await until(() => two.isHit(BOOK));
  await client.config('SET', 'maxmemory', '1');
  const places = await client.hget(HASH, 'last');
  await one.ask('{ author { id } }');
  await one.ask(SAVE);
  assert.deepEqual([await titleAt(two), await client.hget(HASH, 'last')], ['New', places]);
});

for (const isSurvived of [true, false]) {
  test(`an older snapshot brings no evicted result back, for a replica that is ${isSurvived ? 'still there' : 'new'}`, async (t) => {
    t.mock.method(console, 'error', () => {});
    const server = await startRedis(t, await freePort());
    const books = new Map();
    const start = () => serveShop(t, { store: connect(t, server.url).cacheStore }, { books });
    const first = await start();
    await until(() => first.isHit(BOOK));
    await server.client.save();
    await first.ask(SAVE);
    await server.kill();
    const { client } = await server.restart();
    await until(() => succeeds(client.exists(HASH)));
    assert.equal(await client.exists(HASH), 1);
    const shop = isSurvived ? first : await start();
    books.get('1').title = 'New';
    await until(() => shop.isHit(BOOK));
    assert.equal(await titleAt(shop), 'New');
  });
}

test('after a failover the links follow the address to the new primary', async (t) => {
  t.mock.method(console, 'error', () => {});
  const [old, next] = [await startRedis(t, await freePort()), await startRedis(t, await freePort())];
  let primary = old;
  const address = createServer((from) => {
    const to = connectTo(primary.port, '127.0.0.1');
    for (const socket of [from, to])
      socket.on('error', () => {}).on('close', () => [from, to].forEach((end) => end.destroy()));
    from.pipe(to).pipe(from);
  });
  await once(address.listen(0, '127.0.0.1'), 'listening');
  t.after(() => address.close());
  const backend = connect(t, `redis://127.0.0.1:${address.address().port}`);
  const shop = await serveShop(t, { store: backend.cacheStore });
  backend.hear('news');
  await Promise.all([until(() => shop.isHit(BOOK)), old.listeners('graphfold:topic:news', 1)]);

  primary = next;
  await old.client.replicaof('127.0.0.1', await freePort());
  assert.equal(await shop.isHit(BOOK), false);
  await Promise.all([until(() => shop.isHit(BOOK)), next.listeners('graphfold:topic:news', 1)]);
  assert.equal(await next.client.exists(HASH), 1);

  // With no write to be refused, the next ping finds it out.
  await old.client.replicaof('NO', 'ONE');
  primary = old;
  await next.client.replicaof('127.0.0.1', await freePort());
  await old.listeners('graphfold:topic:news', 1);
});
