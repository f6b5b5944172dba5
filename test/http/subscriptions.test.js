import assert from 'node:assert/strict';
import { EventEmitter, on, once } from 'node:events';
import { request } from 'node:http';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import compression from 'compression';
import { batch, createPubSub } from 'graphfold';
import { auth } from 'graphfold/auth';
import { createClient } from 'graphql-ws';
import { SignJWT } from 'jose';
import WebSocket from 'ws';
import { CLI, startServer } from '../support/cli.js';
import { testOnEachPath } from '../support/paths.js';
import { makeProject } from '../support/project.js';
import { codesOf, serve, until } from '../support/server.js';
import { endingOf, EXPIRY, TRANSPORTS, watch } from '../support/streams.js';
import { openSocket, rawClient, streamText } from '../support/wire.js';

const secret = 'a-secret-that-is-at-least-32-bytes-long';

async function live(start, { subscribe, ...more } = {}) {
  const events = createPubSub();
  const stock = { level: 0 };
  const source = { subscribe: subscribe ?? (() => events.subscribe('cup')), resolve: (cup) => cup };
  const server = await start(
    {
      typeDefs: `scalar Any type Cup { id: Int, level: Int, who: String, any: Any, list: [Int] } type Query { a: Int }
        type Subscription { cup(n: Int): Cup, guarded: Cup @auth, staff: Cup @visible(to: ["staff"]) }`,
      resolvers: {
        Query: { a: () => 1 },
        Subscription: { cup: source, guarded: source, staff: source },
        Cup: {
          level: batch((cups) => cups.map(() => stock.level)),
          who: (_cup, _args, { user }) => user?.sub,
        },
      },
      plugins: [auth({ jwt: { secret, algorithms: ['HS256'] } })],
      audience: ({ user }) => user?.sub,
      ...more,
    },
    { before: [compression({ threshold: 0 })] },
  );
  server.endpoint.attach(server.server);
  const listeners = (count) => until(() => events.subscriberCount() === count, `${count} subscribers`);
  return { ...server, events, stock, listeners };
}

const bearer = async (claims) => ({
  authorization: `Bearer ${await new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(secret))}`,
});
const serveIn = (t) => (options, app) => serve(t, options, app);

for (const [name, connect] of Object.entries(TRANSPORTS)) {
  testOnEachPath(
    `${name}: events pass compression at once, with a fresh batch, masking and limits`,
    async (t, start) => {
      const { url, events, stock, listeners, logged } = await live(start, { limits: { values: 20 } });
      const watched = watch(t, connect(url), 'subscription { cup { level any list } }');
      await listeners(1);
      for (const [index, cup] of [{ any: 1n }, { any: () => assert.fail('secret') }, {}].entries()) {
        stock.level = index;
        await events.publish('cup', cup);
        await watched.received(index + 1);
      }
      await events.publish('cup', { list: Array(30).fill(1) });
      const results = await watched.ended();
      assert.deepEqual(
        results.map(({ data }) => data && [data.cup.level, data.cup.any]),
        [[0, '1'], [1, null], [2, null], undefined],
      );
      assert.deepEqual(results.map(codesOf), [
        undefined,
        ['INTERNAL_SERVER_ERROR'],
        undefined,
        ['LIMIT_EXCEEDED'],
      ]);
      assert.equal(logged.length, 1);
      await listeners(0);
    },
  );

  test(`${name}: queries, validation, auth, audiences and persisted-only apply as over POST`, async (t) => {
    const { url, events, listeners } = await live(serveIn(t));
    const outcome = (query, headers) => watch(t, connect(url, headers), query).ended();
    assert.deepEqual(await outcome('{ a }'), [{ data: { a: 1 } }]);
    assert.deepEqual((await outcome('subscription { guarded { id } }')).map(codesOf), [['UNAUTHENTICATED']]);
    assert.deepEqual((await outcome('subscription { staff { id } }')).map(codesOf), [
      ['GRAPHQL_VALIDATION_FAILED'],
    ]);
    assert.deepEqual(
      (await outcome({ query: 'subscription($n: Int) { cup(n: $n) { id } }', variables: { n: 'x' } })).map(
        codesOf,
      ),
      [['BAD_USER_INPUT']],
    );
    const [refused] = await outcome('subscription { cup { id } }', { authorization: 'Bearer nope' });
    assert.equal(
      refused.transportError?.response.status ?? codesOf(refused)[0],
      name === 'SSE' ? 401 : 'UNAUTHENTICATED',
    );
    assert.equal(events.subscriberCount(), 0);

    const ann = watch(t, connect(url, await bearer({ sub: 'ann' })), 'subscription { cup: guarded { who } }');
    const staff = watch(
      t,
      connect(url, await bearer({ sub: 'staff' })),
      'subscription { cup: staff { who } }',
    );
    await listeners(2);
    await events.publish('cup', {});
    assert.deepEqual(
      [await ann.received(1), await staff.received(1)].flat().map(({ data }) => data.cup.who),
      ['ann', 'staff'],
    );

    const locked = await live(serveIn(t), {
      persisted: { only: true, documents: { k: 'subscription { cup { id } }' } },
    });
    assert.deepEqual(
      (await watch(t, connect(locked.url), 'subscription { cup { who } }').ended()).map(codesOf),
      [['PERSISTED_QUERY_REQUIRED']],
    );
    watch(t, connect(locked.url), { query: '', documentId: 'k' });
    await locked.listeners(1);
  });

  test(`${name}: a token's expiry ends its streams`, async (t) => {
    const { url, listeners } = await live(serveIn(t));
    const watched = watch(
      t,
      connect(url, await bearer({ exp: Math.floor(Date.now() / 1000) + 3 })),
      'subscription { guarded { id } }',
    );
    watch(t, connect(url, await bearer({ exp: 4e9 })), 'subscription { guarded { id } }');
    await listeners(2);
    assert.deepEqual((await watched.ended()).map(endingOf), [EXPIRY[name]]);
    await listeners(1);
  });

  test(`${name}: the source is closed when the client leaves during set-up or a pending read`, async (t) => {
    const [emitter, signals] = [new EventEmitter(), []];
    const { url, logged } = await live(serveIn(t), {
      context: ({ signal }) => ({ signal }),
      async subscribe(_root, { n }, { signal }) {
        signals.push(signal);
        const source = on(emitter, 'cup');
        if (n) await once(signal, 'abort');
        return source;
      },
    });
    for (const n of [0, 1]) {
      const watched = watch(t, connect(url), `subscription { cup(n: ${n}) { id } }`);
      await until(() => emitter.listenerCount('cup') === 1);
      watched.stop();
      await until(() => emitter.listenerCount('cup') === 0 && signals[n].aborted);
    }
    assert.deepEqual(logged, []);
  });

  test(`${name}: a source that ends, fails or cannot be serialised ends the stream`, async (t) => {
    const cycle = {};
    cycle.secret = cycle;
    let closed = 0;
    const { url, logged } = await live(serveIn(t), {
      async *subscribe(_root, { n }) {
        try {
          yield { id: 1 };
          if (n === 1) throw new Error('secret');
          if (n === 2) yield* [{ any: cycle }, { id: 2 }];
        } finally {
          closed++;
        }
      },
    });
    for (const n of [0, 1, 2]) {
      const results = await watch(t, connect(url), `subscription { cup(n: ${n}) { id any } }`).ended();
      assert.deepEqual(results.map(codesOf), n === 0 ? [undefined] : [undefined, ['INTERNAL_SERVER_ERROR']]);
      assert.doesNotMatch(JSON.stringify(results), /secret/);
    }
    await until(() => closed === 3);
    assert.equal(logged.length, 2);
  });

  test(`${name}: close() ends streams, refuses new ones and waits for requests`, async (t) => {
    let finish;
    const { url, endpoint, listeners, ask } = await live(serveIn(t), {
      middleware: { 'Query.a': () => new Promise((resolve) => (finish = resolve)) },
    });
    const watched = watch(t, connect(url), 'subscription { cup { id } }');
    const pending = ask('{ a }');
    await Promise.all([listeners(1), until(() => finish)]);
    let isClosed = false;
    const closing = endpoint.close().then(() => (isClosed = true));
    assert.deepEqual([(await watched.ended()).flatMap(Object.keys), isClosed], [['transportError'], false]);
    finish(5);
    await closing;
    assert.deepEqual(await pending, { data: { a: 5 } });
    assert.ok((await watch(t, connect(url), 'subscription { cup { id } }').ended())[0].transportError);
    await listeners(0);
  });

  for (const command of ['serve', 'dev']) {
    test(`${name}: graphfold ${command} has subscriptions, and ends them on SIGTERM`, async (t) => {
      const { url, child, ended } = await startServer(
        t,
        makeProject({
          'schema/a.graphql': 'type Query { a: Int } type Subscription { tick: Int }',
          'resolvers/a.mjs':
            'export const Subscription = { tick: { async *subscribe() { yield { tick: 1 }; await new Promise(() => {}); } } };',
        }),
        [CLI, command],
      );
      const watched = watch(t, connect(url), 'subscription { tick }');
      await watched.received(1);
      child.kill('SIGTERM');
      assert.deepEqual((await watched.ended()).flatMap(Object.keys), ['data', 'transportError']);
      assert.equal((await ended).code, 0);
    });
  }
}

test('a reader that stalls gets a gapless run of events, then an error', async (t) => {
  t.mock.timers.enable({ apis: ['setInterval'] });
  let open = 0;
  const any = 'x'.repeat(100_000);
  const { url } = await live(serveIn(t), {
    async *subscribe() {
      open++;
      try {
        for (let id = 0; id < 2000; id++) yield { id, any };
      } finally {
        open--;
      }
    },
  });
  const query = 'subscription { cup { id any } }';
  const { socket, messages, subscribe } = await openSocket(t, url);
  socket.pause();
  subscribe(1, query);
  const [response] = await once(
    request(`${url}?${new URLSearchParams({ query })}`, { headers: { accept: 'text/event-stream' } }).end(),
    'response',
  );
  await until(() => open === 2);
  await until(() => sleep(50).then(() => (t.mock.timers.tick(2500), open === 0)));

  socket.resume();
  await until(() => messages.at(-1)?.type === 'error');
  const overSse = [
    ...Buffer.concat(await response.toArray())
      .toString()
      .matchAll(/^data: (.+)/gm),
  ].map(([, json]) => JSON.parse(json));
  for (const results of [
    overSse,
    messages.map(({ type, payload }) => (type === 'error' ? { errors: payload } : payload)),
  ]) {
    assert.equal(results.pop().errors[0].extensions.limit, 'streamBytes');
    assert.deepEqual(
      results.map(({ data }) => data.cup.id),
      [...results.keys()],
    );
  }
});

test('a reader that makes progress is not cut off, however far behind it is', async (t) => {
  t.mock.timers.enable({ apis: ['setInterval'] });
  const { url, events, listeners } = await live(serveIn(t));
  const { socket } = rawClient(t, url, streamText('subscription { cup { any } }'));
  await listeners(1);
  for (let count = 0; count < 3000; count++) await events.publish('cup', { any: 'x'.repeat(10_000) });
  // 100 KB a second for a minute and a half, on a clock that runs fast.
  for (let step = 0; step < 36; step++) {
    for (let left = 250_000; left > 0; await sleep(1)) left -= socket.read()?.length ?? 0;
    t.mock.timers.tick(2500);
    await sleep(25);
  }
  assert.equal(events.subscriberCount(), 1);
});

test('graphql-ws comes back with a new token when its token expires', async (t) => {
  const { url, events, listeners } = await live(serveIn(t));
  const codes = [];
  const client = createClient({
    url: url.replace('http', 'ws'),
    webSocketImpl: WebSocket,
    retryWait: async () => {},
    connectionParams: () =>
      bearer(codes.length > 0 ? { sub: 'new' } : { sub: 'old', exp: Math.floor(Date.now() / 1000) + 2 }),
    on: { closed: ({ code }) => codes.push(code) },
  });
  const watched = watch(t, client, 'subscription { guarded { who } }');
  await until(() => codes.length > 0);
  await until(() => events.publish('cup', {}).then(() => watched.results.length > 0));
  await listeners(1);
  assert.deepEqual([codes, watched.results[0]], [[4403], { data: { guarded: { who: 'new' } } }]);
});

test('a WebSocket that comes with an expired token is told so, and is then closed', async (t) => {
  const { url } = await live(serveIn(t));
  const params = JSON.stringify(await bearer({ exp: 1 }));
  const { subscribe, messages, closed } = await openSocket(t, url, { params });
  subscribe(1, 'subscription { guarded { id } }');
  assert.deepEqual([await closed, messages[0].payload[0].message], [4403, 'The token has expired.']);
});

test('both transports send pings', async (t) => {
  t.mock.timers.enable({ apis: ['setInterval'] });
  const { url, listeners } = await live(serveIn(t));
  const { socket } = await openSocket(t, url);
  const [response] = await once(
    request(`${url}?query=subscription{cup{id}}`, { headers: { accept: 'text/event-stream' } }).end(),
    'response',
  );
  await Promise.all([listeners(1), once(response, 'data')]);
  assert.equal(response.headers['x-accel-buffering'], 'no');
  const pings = Promise.all([once(response, 'data'), once(socket, 'ping')]);
  t.mock.timers.tick(12_000);
  assert.equal(String((await pings)[0]), ':\n\n');
  response.destroy();
  await listeners(0);
});

test('operations per WebSocket are limited, and a cut connection releases them all', async (t) => {
  const { url, listeners, logged } = await live(serveIn(t), { limits: { subscriptions: 2 } });
  const { socket, messages, subscribe } = await openSocket(t, url);
  for (const id of [1, 2, 3]) subscribe(id, 'subscription { cup { id } }');
  const { id, payload } = await until(() => messages[0]);
  assert.deepEqual([id, payload[0].extensions.limit], ['3', 'subscriptions']);
  socket.send(JSON.stringify({ type: 'complete', id: '1' }));
  await listeners(1);
  subscribe(4, 'subscription { cup { id } }');
  await listeners(2);
  socket.terminate();
  await listeners(0);

  for (const [text, code] of [
    ['{', 4400],
    ['{"type":"connection_ack"}', 4400],
    ['x'.repeat(3_000_000), 1009],
  ]) {
    const other = await openSocket(t, url);
    other.socket.send(text);
    assert.equal((await once(other.socket, 'close'))[0], code);
  }
  assert.deepEqual(logged, []);
});

test('a WebSocket from a foreign origin needs cors, and its cookies need credentials', async (t) => {
  const cookieFrom = async (cors, origin) => {
    let cookie;
    const { url } = await live(serveIn(t), {
      cors,
      context: ({ req }) => ((cookie = req.headers.cookie ?? 'none'), {}),
    });
    const { subscribe } = await openSocket(t, url, {
      origin: origin ?? new URL(url).origin,
      headers: { cookie: 'session' },
    });
    subscribe(1, '{ a }');
    return until(() => cookie);
  };
  const foreign = 'https://a.example';
  assert.equal(await cookieFrom(undefined), 'session');
  for (const [cors, origin] of [
    [undefined, foreign],
    [undefined, 'null'],
    [foreign, 'https://b.example'],
  ])
    await assert.rejects(cookieFrom(cors, origin), /403/);
  assert.equal(await cookieFrom(true, foreign), 'none');
  assert.equal(await cookieFrom({ origin: foreign, credentials: true }, foreign), 'session');
});

test('attach shares a server with other endpoints and with offers of HTTP/2', async (t) => {
  const [first, second] = [await live(serveIn(t)), await live(serveIn(t))];
  second.endpoint.attach(first.server, '/v2');
  watch(t, TRANSPORTS.WebSocket(first.url.replace('/graphql', '/v2/?a=1')), 'subscription { cup { id } }');
  await second.listeners(1);
  await assert.rejects(openSocket(t, `${first.url}/other`), /404/);
  assert.throws(() => second.endpoint.attach(first.server), /already attached/);

  const headers = { connection: 'Upgrade', upgrade: 'h2c', 'content-type': 'application/json' };
  const [response] = await once(
    request(first.url, { method: 'POST', headers }).end('{"query":"{ a }"}'),
    'response',
  );
  assert.equal(String(await response.toArray()), '{"data":{"a":1}}');
  assert.match((await first.ask('subscription { cup { id } }')).errors[0].message, /text\/event-stream/);
});

test('middleware can refuse a subscription, and a source it abandons is closed', async (t) => {
  const refuseLate = async (resolve) => {
    await resolve();
    throw new Error('No.');
  };
  const { url, events } = await live(serveIn(t), { middleware: { 'Subscription.cup': refuseLate } });
  assert.deepEqual(
    (await watch(t, TRANSPORTS.SSE(url), 'subscription { cup { id } }').ended()).map(codesOf),
    [['INTERNAL_SERVER_ERROR']],
  );
  assert.equal(events.subscriberCount(), 0);
});
