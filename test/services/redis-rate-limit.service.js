import assert from 'node:assert/strict';
import { test } from 'node:test';
import { rateLimit } from 'graphfold/rate-limit';
import { connect, freePort, startCluster, startRedis } from '../support/redis.js';
import { serve, until } from '../support/server.js';

const HOUR = 3_600_000;

async function replicas(t, url, budgets, options) {
  const start = async () => {
    const { rateLimitStore: store } = connect(t, url, options);
    await store.charge([]);
    const api = await serve(t, {
      typeDefs: `type Query {
        dear: Int @cost(weight: "4")
        free: Int
        login(email: String): Int @rateLimit(max: 5, window: "1h", by: ["email"]) @rateLimit(max: 999, window: "1h")
      }`,
      rootValue: { login: 1, dear: 1, free: 1 },
      plugins: [rateLimit({ store, ...budgets })],
    });
    const logins = async (email, count) => {
      const fields = Array.from({ length: count }, (_, index) => `a${index}: login(email: "${email}")`);
      return Object.values((await api.ask(`{ ${fields.join(' ')} }`)).data).filter(Boolean).length;
    };
    return { ...api, logins };
  };
  return [await start(), await start()];
}

for (const cluster of [false, true]) {
  test(`replicas share their counts${cluster ? ' in a cluster' : ''}`, async (t) => {
    const nodes = cluster ? await startCluster(t) : [await startRedis(t, await freePort())];
    const budgets = { requests: { max: 5, window: '1h' }, cost: { max: 10, window: '1h' } };
    const [one, two] = await replicas(t, nodes[0].url, budgets, { cluster });
    const [first, second] = await Promise.all([one, two].map((api) => api.logins('ann@example.com', 50)));
    assert.equal(first + second, 5);

    const replies = [];
    for (const [index, field] of ['dear', 'dear', 'dear', 'free', 'free'].entries())
      replies.push(await [one, two][index % 2].post({ query: `{ ${field} }` }));
    assert.deepEqual(
      replies.map(({ status }) => status),
      [200, 200, 429, 200, 429],
    );
    assert.ok(Math.abs(replies[2].headers.get('retry-after') - 3570) <= 30);

    const stored = {};
    for (const { client } of nodes) {
      for (const key of await client.keys('*')) {
        stored[key] = await client.get(key);
        assert.ok((await client.pttl(key)) > 0);
      }
    }
    assert.deepEqual(stored, {
      [`graphfold:rate:v1:{oVyfUY2mD25p49XC-YbcQv}:requests:${HOUR}`]: '5',
      [`graphfold:rate:v1:{oVyfUY2mD25p49XC-YbcQv}:cost:${HOUR}`]: '8',
      [`graphfold:rate:v1:{login}:Query:5:${HOUR}:email:UFf2_b6KPIODbBl5QPtrsq`]: '5',
      [`graphfold:rate:v1:{login}:Query:999:${HOUR}:@client:oVyfUY2mD25p49XC-YbcQv`]: '5',
    });
  });
}

test('a window ends, and the commands in the manual are enough', async (t) => {
  const { client, port } = await startRedis(t, await freePort());
  const commands = ['info', 'ping', 'eval', 'get', 'incrby', 'pexpire', 'pttl', 'set'].map(
    (name) => `+${name}`,
  );
  await client.acl('SETUSER', 'app', 'on', '>pass', '~graphfold:*', ...commands);
  const { rateLimitStore } = connect(t, `redis://app:pass@127.0.0.1:${port}`);
  const charges = [{ key: '{a}', amount: 1, max: 1, windowMs: 200 }];
  const [first, second] = await Promise.all([rateLimitStore.charge(charges), rateLimitStore.charge(charges)]);
  assert.ok(first === 0 && second > 0 && second <= 200);
  await until(async () => (await rateLimitStore.charge(charges)) === 0);
});

for (const outage of ['down', 'frozen']) {
  test(`while Redis is ${outage}, each process keeps its own limits`, async (t) => {
    const error = t.mock.method(console, 'error', () => {});
    let server = await startRedis(t, await freePort());
    const [one, two] = await replicas(t, server.url);
    assert.equal(await one.logins('ann', 2), 2);
    await (outage === 'down' ? server.kill() : server.freeze());
    assert.deepEqual([await one.logins('ann', 9), await two.logins('ann', 9)], [3, 5]);
    assert.equal(await one.logins('bob', 9), 5);
    assert.equal(error.mock.callCount(), 2);

    if (outage === 'down') server = await server.restart();
    else server.thaw();
    let round = 0;
    await until(async () => (await one.logins(++round, 3)) + (await two.logins(round, 3)) === 5);
  });
}
