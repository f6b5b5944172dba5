import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { redis } from 'graphfold/redis';
import {
  clusterIsWhole,
  connect,
  freePort,
  sha256,
  startCluster,
  startClusterNode,
  startRedis,
  succeeds,
} from '../support/redis.js';
import { serve, until } from '../support/server.js';

const CHANNEL = 'graphfold:topic:n';
const KEYS = ['graphfold:{apq}:v1:texts', 'graphfold:{apq}:v1:order'];
const cluster = true;

/** A cluster whose first node holds the store. */
async function start(t) {
  const nodes = await startCluster(t);
  const slot = await nodes[0].client.cluster('KEYSLOT', KEYS[0]);
  return { slot, nodes: [...nodes.splice(Math.floor(slot / 5462), 1), ...nodes] };
}

const total = async (nodes, figureOf) => (await Promise.all(nodes.map(figureOf))).reduce((a, b) => a + b);
const listeners = (nodes, count) =>
  until(
    async () =>
      (await total(nodes, async ({ client }) => (await client.pubsub('NUMSUB', CHANNEL))[1])) === count,
  );

describe('Redis Cluster', { concurrency: 3 }, () => {
  test('replicas on different nodes share persisted queries, and events in order', async (t) => {
    const { nodes } = await start(t);
    const replicas = [
      connect(t, nodes[0].url.replace('127.0.0.1', 'localhost'), { cluster, connection: { family: 4 } }),
      connect(t, nodes[1].url, { cluster, connection: { lazyConnect: true } }),
      connect(t, `redis://127.0.0.1:${await freePort()}`, { cluster: [nodes[2].url] }),
    ];
    await Promise.all(
      replicas.map(async ({ hear, publish }, index) => {
        const own = hear(`own${index}`);
        await publish(`own${index}`, 'at once');
        await until(() => own.length === 1);
      }),
    );
    const heard = replicas.map(({ hear }) => hear('n'));
    await listeners(nodes, 3);
    const numbers = Array.from({ length: 500 }, (_, index) => index);
    await Promise.all(numbers.map((n) => replicas[1].publish('n', n)));
    await until(() => heard.every((events) => events.length >= 500));
    assert.deepEqual(heard, [numbers, numbers, numbers]);

    const [one, two] = await Promise.all(
      replicas.slice(1).map(({ store }) =>
        serve(t, {
          typeDefs: 'type Query { a: Int }',
          rootValue: { a: 1 },
          persisted: { automatic: { store } },
        }),
      ),
    );
    const extensions = { persistedQuery: { version: 1, sha256Hash: sha256('{ a }') } };
    await one.post({ query: '{ a }', extensions });
    await until(() => nodes[0].client.hexists(KEYS[0], sha256('{ a }')));
    assert.deepEqual((await two.post({ extensions })).body, { data: { a: 1 } });
    assert.deepEqual([replicas[0].errors, replicas[1].errors], [[], []]);

    for (const { close } of replicas) close();
    await until(async () => (await total(nodes, ({ count }) => count('connected_clients'))) === 3);
  });

  test('each key goes straight to its node, with the credentials and through natMap', async (t) => {
    const { nodes } = await start(t);
    const natMap = {};
    for (const [index, { client, port }] of nodes.entries()) {
      await client.acl('SETUSER', 'app', 'on', '>s@cret', '+@all', '~*');
      await client.acl('SETUSER', 'default', '-eval');
      await client.config('SET', 'cluster-announce-hostname', `node${index}.invalid`);
      await client.config('SET', 'cluster-preferred-endpoint-type', 'hostname');
      natMap[`node${index}.invalid:${port}`] = { host: '127.0.0.1', port };
    }
    for (const { client } of nodes)
      await until(async () => (await client.cluster('NODES')).match(/\.invalid/g).length === 3);
    for (const tag of ['a', 'b', 'c', 'é', '日本']) {
      const { store, errors } = connect(t, nodes[0].url.replace('//', '//app:s%40cret@'), {
        cluster,
        connection: { natMap, keyPrefix: `{${tag}}` },
      });
      await store.set('key', tag);
      assert.deepEqual([await store.get('key'), errors], [tag, []]);
    }
    for (const { client, count } of nodes)
      assert.deepEqual([(await client.dbsize()) > 0, await count('errorstat_MOVED')], [true, 0]);
  });

  test('a node goes away and comes back', async (t) => {
    const {
      nodes: [owner, ...others],
    } = await start(t);
    const [one, two] = [owner, others[0]].map(({ url }) => connect(t, url, { cluster }));
    const heard = [one.hear('n'), two.hear('n')];
    await one.store.set('a', '{ a }');
    await owner.listeners(CHANNEL, 1);
    await others[0].listeners(CHANNEL, 1);
    await owner.client.save();
    await owner.kill();

    await listeners(others, 2);
    await until(async () => /cluster_state:fail/.test(await others[0].client.cluster('INFO')));
    await one.publish('n', 'down');
    await assert.rejects(one.store.get('a'), {
      message: `Reading a persisted query failed: Redis at 127.0.0.1:${owner.port} cannot be reached.`,
    });
    const late = connect(t, owner.url, { cluster: [others[1].url] });
    await until(() => heard.every((events) => events.length === 1));
    await late.publish('n', 'late');
    await until(() => heard.every((events) => events.length === 2));

    await clusterIsWhole([await owner.restart(), ...others]);
    for (const { store } of [one, two, late]) await until(() => succeeds(store.set('b', '{ b }')));
    assert.deepEqual([await two.store.get('a'), await one.store.get('b')], ['{ a }', '{ b }']);
    await two.publish('n', 'back');
    await until(() => heard.every((events) => events.includes('back')));
    for (const events of heard) assert.deepEqual(events, ['down', 'late', 'back']);
    assert.equal(two.errors.length, 1);
  });

  test('events move off a node that falls silent', async (t) => {
    const {
      nodes: [silent, ...others],
    } = await start(t);
    const { hear, publish } = connect(t, silent.url, { cluster });
    const events = hear('n');
    await publish('n', 1);
    await until(() => events.length === 1);
    silent.freeze();
    await assert.rejects(publish('n', 2), { mayHaveArrived: true });
    await listeners(others, 1);
    await publish('n', 3);
    await until(() => events.length === 2);
    assert.deepEqual(events, [1, 3]);
  });

  test('the store follows its slot to another node', async (t) => {
    const { slot, nodes } = await start(t);
    const [from, to] = nodes;
    const { store, errors } = connect(t, from.url, { cluster });
    await store.set('a', '{ a }');
    await to.client.cluster('SETSLOT', slot, 'IMPORTING', from.id);
    await from.client.cluster('SETSLOT', slot, 'MIGRATING', to.id);
    await from.client.migrate('127.0.0.1', to.port, '', 0, 5000, 'KEYS', ...KEYS);
    await store.set('b', '{ b }');
    assert.deepEqual([await store.get('a'), await from.count('errorstat_ASK')], ['{ a }', 2]);
    for (const { client } of [to, from, nodes[2]]) await client.cluster('SETSLOT', slot, 'NODE', to.id);
    assert.deepEqual([await store.get('b'), errors], ['{ b }', []]);
  });

  test('the store follows a failover', async (t) => {
    const { nodes } = await start(t);
    const { store } = connect(t, nodes[0].url, { cluster });
    const spare = await startClusterNode(t);
    for (const { port, busPort } of nodes) await spare.client.cluster('MEET', '127.0.0.1', port, busPort);
    await clusterIsWhole([...nodes, spare]);
    await spare.client.cluster('REPLICATE', nodes[0].id);
    await store.set('a', '{ a }');
    await until(async () => (await spare.client.dbsize()) === 2);
    for (const { client } of nodes) await until(async () => /slave/.test(await client.cluster('NODES')));
    await nodes[0].kill();
    await until(() => succeeds(store.set('b', '{ b }')));
    assert.equal(await store.get('a'), '{ a }');
  });

  test('a missing or mistaken cluster option is named', async (t) => {
    const { nodes } = await start(t);
    await assert.rejects(
      connect(t, nodes[1].url).store.get('a'),
      /This is a cluster: give redis\(\) `cluster: true`/,
    );
    const { url } = await startRedis(t, await freePort());
    const { store, errors } = connect(t, url, { cluster });
    assert.equal(await store.get('a'), null);
    assert.match(errors.join('\n'), /^Listing the cluster's nodes failed: .*cluster support disabled$/);
    assert.throws(() => redis(url, { cluster: ['localhost:7001'] }), /redis\.cluster.*a list of URLs/);
    assert.throws(() => redis('/redis.sock', { cluster }), /needs a URL with a host/);
  });
});
