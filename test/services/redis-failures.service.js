import assert from 'node:assert/strict';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, mock, test } from 'node:test';
import { inspect } from 'node:util';
import { redis } from 'graphfold/redis';
import { Redis } from 'ioredis';
import { connect, freePort, startRedis, succeeds } from '../support/redis.js';
import { until } from '../support/server.js';

const CHANNEL = 'graphfold:topic:n';
const start = async (t, flags) => startRedis(t, await freePort(), flags);
const SLOW_LOADING = ['--key-load-delay', '20000', '--loading-process-events-interval-bytes', '1024'];
const fill = (client) => client.eval(`for i = 1, 3000 do redis.call('SET', i, string.rep('x', 1024)) end`, 0);

/** Each makes Redis answer PING with its error, and returns what ends that. */
const REFUSALS = {
  async NOPERM({ client }) {
    await client.acl('SETUSER', 'default', '-ping');
    return async () => {};
  },
  async MISCONF({ client, folder }) {
    mkdirSync(join(folder, 'dump.rdb'));
    await client.config('SET', 'save', '3600 1');
    await client.bgsave();
    return () => client.config('SET', 'save', '');
  },
  async BUSY({ client }, t) {
    const other = client.duplicate().on('error', () => {});
    t.after(() => other.disconnect());
    await client.config('SET', 'busy-reply-threshold', 10);
    const script = succeeds(other.eval('while true do end', 0));
    return () => client.script('KILL').then(() => script);
  },
  async LOADING({ client }, t) {
    const other = client.duplicate().on('error', () => {});
    t.after(() => other.disconnect());
    await fill(client);
    const reload = succeeds(other.debug('RELOAD'));
    return () => client.config('SET', 'key-load-delay', 0).then(() => reload);
  },
};

// A busy server answers no INFO, so the pings are watched from this side.
const pings = mock.method(Object.getPrototypeOf(Redis.prototype), 'ping');

describe('Redis as it fails', { concurrency: true }, () => {
  for (const [code, refuse] of Object.entries(REFUSALS)) {
    test(`${code} in answer to PING costs no connection and no event`, async (t) => {
      const server = await start(t, [
        '--enable-debug-command',
        'local',
        '--rdbcompression',
        'no',
        ...SLOW_LOADING,
      ]);
      const { hear, publish, errors } = connect(t, server.url);
      const events = hear('n');
      await publish('n', 1);
      const recover = await refuse(server, t);
      // A second round on the same two connections shows that the first was survived.
      const refused = () => pings.mock.calls.filter((call) => call.this.options.port === server.port);
      await until(() => refused().length >= 4);
      for (const { result } of refused().slice(-2)) await assert.rejects(result, new RegExp(code));
      await recover();
      await publish('n', 2);
      await until(() => events.length === 2);
      assert.deepEqual([events, errors], [[1, 2], []]);
    });
  }

  test('a refused subscription is reported once and retried, also after its right is taken away', async (t) => {
    const { url, client, listeners, count } = await start(t);
    await client.acl('SETUSER', 'app', 'on', '>secret', '+@all', 'resetchannels', '&graphfold:topic:open');
    const { hear, publish, errors } = connect(t, url.replace('//', '//app:secret@'));
    const [events, open] = [hear('n'), hear('open')];
    await until(async () => (await count('errorstat_NOPERM')) >= 3);
    assert.equal(errors.length, 1);
    assert.match(errors[0], /^Subscribing to graphfold:topic:n failed, and will be retried: NOPERM/);
    await assert.rejects(publish('n', 0), { message: /failed: NOPERM/, mayHaveArrived: false });
    await publish('open', 0);

    await client.acl('SETUSER', 'app', 'allchannels');
    await listeners(CHANNEL, 1);
    await publish('n', 1);
    await until(() => events.length === 1);
    await client.acl('SETUSER', 'app', 'resetchannels', '&graphfold:topic:open');
    await until(() => errors.filter((message) => message.startsWith('Subscribing')).length === 2);
    await client.acl('SETUSER', 'app', 'allchannels');
    await listeners(CHANNEL, 1);
    await publish('n', 2);
    await until(() => events.length === 2);
    assert.deepEqual([events, open], [[1, 2], [0]]);
  });

  test('a refused UNSUBSCRIBE is repeated when an unwanted event comes', async (t) => {
    const { url, client, listeners, count } = await start(t);
    const { transport } = connect(t, url);
    const stop = transport.listen('n', () => assert.fail('delivered after the end'));
    await listeners(CHANNEL, 1);
    await client.acl('SETUSER', 'default', '-unsubscribe');
    stop();
    await until(() => count('errorstat_NOPERM'));
    await client.acl('SETUSER', 'default', '+unsubscribe');
    await transport.publish('n', 1);
    await listeners(CHANNEL, 0);
  });

  test('lazyConnect connects at the first use, whichever that is', async (t) => {
    const server = await start(t);
    const lazy = () => connect(t, server.url, { connection: { lazyConnect: true } });
    const [reader, listener, publisher, unused] = [
      lazy(),
      lazy(),
      connect(t, `${server.url}?lazyConnect=true`),
      lazy(),
    ];
    assert.equal(await reader.store.get('a'), null);
    assert.equal(await server.count('connected_clients'), 2);
    const events = listener.hear('n');
    await server.listeners(CHANNEL, 1);
    await publisher.publish('n', 1);
    await until(() => events.length === 1);
    unused.close();
    await assert.rejects(unused.publish('n', 2), /Redis cannot be reached/);
    await server.kill();
    await assert.rejects(lazy().publish('n', 3), {
      message: 'Publishing to "n" failed: Redis cannot be reached.',
      mayHaveArrived: false,
    });
  });

  test('a server that is still loading holds no request for long', async (t) => {
    const first = await start(t, ['--rdbcompression', 'no']);
    await fill(first.client);
    await first.client.save();
    await first.kill();
    const { url, client, listeners } = await first.restart(SLOW_LOADING);
    const { store, hear, errors } = connect(t, url);
    hear('n');
    await assert.rejects(store.get('a'), {
      message: 'Reading a persisted query failed: Redis cannot be reached.',
    });
    assert.equal(errors[0], 'Redis cannot be reached: it is not ready yet.');
    await client.config('SET', 'key-load-delay', 0);
    await listeners(CHANNEL, 1);
    await until(() => succeeds(store.get('a')));
  });

  test('a publish that gets no answer says that it may arrive, and arrives once', async (t) => {
    const server = await start(t);
    const { hear, publish } = connect(t, server.url);
    const events = hear('n');
    await publish('n', 1);
    await server.client.client('PAUSE', 60_000, 'WRITE');
    await assert.rejects(publish('n', 2), {
      message: 'Publishing to "n" failed: Redis did not answer. It may still arrive.',
      mayHaveArrived: true,
    });
    await server.client.client('UNPAUSE');
    await publish('n', 3);
    await until(() => events.includes(3));
    assert.deepEqual(events, [1, 2, 3]);
  });

  test('a server that falls silent is given up, and joined again', async (t) => {
    const server = await start(t);
    const { hear, publish, errors } = connect(t, server.url);
    const events = hear('n');
    await publish('n', 1);
    await until(() => events.length === 1);
    server.freeze();
    await assert.rejects(publish('other', 2), { mayHaveArrived: true });
    await until(() => errors.length === 2);
    await assert.rejects(publish('n', 3), { mayHaveArrived: false });
    server.thaw();
    await until(async () => (await succeeds(publish('n', 4))) && events.includes(4));
    assert.deepEqual([...new Set(events)], [1, 4]);
  });
});

test('control characters in a topic reach no log', async (t) => {
  const { url, client, listeners } = await start(t);
  const logged = t.mock.method(console, 'error', () => {});
  const { transport, close } = redis(url);
  t.after(close);
  const [topic, escaped] = ['a\n\u001b[2J\u009b\u2028', String.raw`a\u000a\u001b[2J\u009b\u2028`];
  transport.listen(topic, () => {});
  await listeners(`graphfold:topic:${topic}`, 1);
  await client.publish(`graphfold:topic:${topic}`, 'stray');
  const call = await until(() => logged.mock.calls[0]);
  assert.equal(
    call.arguments[1],
    `graphfold: A message on graphfold:topic:${escaped} is not in graphfold's format.`,
  );

  // Redis quotes the arguments of a command that it does not know.
  const quoting = await start(t, ['--rename-command', 'publish', '']);
  const error = await connect(t, quoting.url)
    .publish(topic, 1)
    .catch((error) => error);
  assert.ok(error.message.startsWith(`Publishing to "${escaped}" failed: ERR unknown command`));
  assert.match(error.cause.message, /\\u001b/);
  assert.ok(!['\u001b', '\u009b'].some((character) => inspect(error).includes(character)));
});
