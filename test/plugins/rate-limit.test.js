import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import { graphfold, loadSchema } from 'graphfold';
import { auth } from 'graphfold/auth';
import { cache } from 'graphfold/cache';
import { rateLimit } from 'graphfold/rate-limit';
import { graphql } from 'graphql';
import { createClient } from 'graphql-ws';
import WebSocket from 'ws';
import { clientOf, codesOf, serve, start, until } from '../support/server.js';
import { TRANSPORTS, watch } from '../support/streams.js';
import { postText, rawClient, usageWhenIdle } from '../support/wire.js';

const LIMITED = ['RATE_LIMITED'];
const perMinute = (max) => ({ max, window: '1m' });
const optionsOf = (...plugins) => ({
  typeDefs: `type Query { free(n: Int): Int, dear: Int @cost(weight: "4") } type Subscription { tick: Int }`,
  rootValue: {
    free: 1,
    dear: 4,
    async *tick() {
      yield* [{ tick: 1 }, { tick: 2 }, { tick: 3 }];
    },
  },
  batching: true,
  plugins,
});
const passes = async (api, headers, query = '{ free }') => !(await api.ask(query, {}, headers)).errors;
const from = (address) => ({ 'x-forwarded-for': address });

async function behindProxy(t, ...plugins) {
  const endpoint = await graphfold(optionsOf(...plugins));
  const { server, origin } = await start(t, express().set('trust proxy', 1).use('/graphql', endpoint));
  return { ...clientOf(`${origin}/graphql`), server, endpoint };
}

test('a client over budget gets 429 until its window ends', async (t) => {
  t.mock.timers.enable({ apis: ['Date'] });
  const api = await serve(t, optionsOf(rateLimit({ requests: perMinute(2) })));
  assert.deepEqual([await passes(api), await passes(api)], [true, true]);
  t.mock.timers.tick(18_500);
  for (const accept of ['application/json', 'application/graphql-response+json', 'text/event-stream']) {
    const { status, headers, body } = await api.post({ query: '{ free }' }, { accept });
    assert.deepEqual([status, headers.get('retry-after')], [429, '42']);
    const message = 'The rate limit is reached. Try again in 42 s.';
    assert.deepEqual(body, { errors: [{ message, extensions: { code: 'RATE_LIMITED', retryAfter: 42 } }] });
  }
  t.mock.timers.tick(41_500);
  assert.deepEqual([await passes(api), await passes(api), await passes(api)], [true, true, false]);
});

test('each operation of a batch counts', async (t) => {
  const api = await serve(t, optionsOf(rateLimit({ requests: perMinute(2) })));
  const batch = Array(3).fill({ query: '{ free }' });
  const [some, none] = [await api.post(batch), await api.post(batch)];
  assert.deepEqual([some.status, some.body.map(codesOf)], [200, [undefined, undefined, LIMITED]]);
  assert.deepEqual([none.status, none.body.map(codesOf)], [429, [LIMITED, LIMITED, LIMITED]]);
  assert.ok(some.headers.has('retry-after') && none.headers.has('retry-after'));
});

test('a refusal by one budget uses up none of the other', async (t) => {
  const api = await serve(t, optionsOf(rateLimit({ requests: perMinute(4), cost: perMinute(10) })));
  const outcomes = [];
  for (const field of ['dear', 'dear', 'dear', 'dear', 'free', 'free', 'free'])
    outcomes.push(await passes(api, {}, `{ ${field} }`));
  assert.deepEqual(outcomes, [true, true, false, false, true, true, false]);
});

test('an operation that can never fit is not told to try again', async (t) => {
  const api = await serve(t, optionsOf(rateLimit({ cost: perMinute(7) })));
  const accept = 'application/graphql-response+json';
  const { status, headers, body } = await api.post({ query: '{ a: dear b: dear }' }, { accept });
  assert.deepEqual([status, headers.get('retry-after'), codesOf(body)], [400, null, ['LIMIT_EXCEEDED']]);
  assert.equal(await passes(api, {}, '{ dear }'), true);
});

for (const isBatch of [false, true]) {
  test(`invalid and refused operations each count once${isBatch ? ', in a batch' : ''}`, async (t) => {
    const refuser = (name) => ({
      name,
      beforeExecute: async ({ query }) =>
        query.includes(name) ? { errors: [{ message: 'No.' }] } : undefined,
    });
    const limiter = rateLimit({ requests: perMinute(8) });
    const api = await serve(t, optionsOf(refuser('early'), limiter, refuser('late')));
    const queries = [
      '{ free }',
      '{',
      '{ nope }',
      'query ($n: Int!) { free(n: $n) }',
      '{ early: free }',
      '{ late: free }',
      '{ free }',
    ];
    const operations = queries.map((query) => ({ query }));
    for (const body of isBatch ? [operations] : operations) await api.post(body);
    assert.deepEqual([await passes(api), await passes(api)], [true, false]);
  });
}

test('cache hits and persisted operations count', async (t) => {
  const query = '{ kept }';
  const extensions = {
    persistedQuery: { version: 1, sha256Hash: createHash('sha256').update(query).digest('hex') },
  };
  let runs = 0;
  const api = await serve(t, {
    typeDefs: 'type Query { kept: Int @cacheControl(maxAge: 60) @rateLimit(max: 1, window: "1m") }',
    rootValue: { kept: () => ++runs },
    persisted: { automatic: true },
    plugins: [cache(), rateLimit({ requests: perMinute(2) })],
  });
  await api.post({ query, extensions });
  assert.deepEqual((await api.post({ extensions })).body, { data: { kept: 1 } });
  const { status, headers } = await api.get({ extensions: JSON.stringify(extensions) });
  assert.deepEqual([status, headers.get('cache-control')], [429, 'no-store']);
});

test('a subscription counts once, and a WebSocket is known by its trusted address', async (t) => {
  const api = await behindProxy(t, rateLimit({ requests: perMinute(2) }));
  api.endpoint.attach(api.server, '/graphql');
  class Proxied extends WebSocket {
    constructor(url, protocol) {
      super(url, protocol, { headers: from('192.0.2.1') });
    }
  }
  const socket = createClient({
    url: api.url.replace('http', 'ws'),
    webSocketImpl: Proxied,
    retryAttempts: 0,
  });
  for (const client of [socket, TRANSPORTS.SSE(api.url, from('192.0.2.1'))])
    assert.equal((await watch(t, client, 'subscription { tick }').ended()).length, 3);
  const [{ errors }] = await watch(t, socket, '{ free }').ended();
  assert.deepEqual([codesOf({ errors }), errors[0].extensions.retryAfter > 0], [LIMITED, true]);
  const headers = { accept: 'text/event-stream', ...from('192.0.2.1') };
  assert.equal((await api.post({ query: 'subscription { tick }' }, headers)).status, 429);
  assert.equal(await passes(api, from('192.0.2.2')), true);
});

test('spellings of one network share a budget', async (t) => {
  const warn = t.mock.method(console, 'warn', () => {});
  const api = await behindProxy(t, rateLimit({ requests: perMinute(1) }));
  for (const [first, ...others] of [
    [
      '192.0.2.1',
      '::ffff:192.0.2.1',
      '::FFFF:c000:201',
      '64:ff9b::192.0.2.1',
      '192.0.2.1:80',
      '198.51.100.1, 192.0.2.1',
    ],
    ['::ffff:192.0.2.2', '192.0.2.2'],
    ['2001:db8::1', '2001:0DB8:0:ff:1:2:3:4', '[2001:db8::2]:443', '2001:db8::3%eth0'],
    ['2001:db8:0:100::1'],
    ['no:address'],
  ]) {
    assert.equal(await passes(api, from(first)), true, first);
    for (const other of others)
      assert.deepEqual(codesOf(await api.ask('{ free }', {}, from(other))), LIMITED, other);
  }
  assert.equal(warn.mock.callCount(), 0);
});

test('a header that is not trusted changes nothing, and is warned of once', async (t) => {
  const warn = t.mock.method(console, 'warn', () => {});
  const api = await serve(t, optionsOf(rateLimit({ requests: perMinute(1) })));
  assert.deepEqual(
    [await passes(api, from('192.0.2.1')), await passes(api, from('192.0.2.2'))],
    [true, false],
  );
  assert.deepEqual(
    warn.mock.calls.map((call) => /trust proxy/.test(call.arguments[1])),
    [true],
  );
});

test('the client is the key, or the user, or else the address', async (t) => {
  const limiter = rateLimit({ requests: perMinute(1), key: async (_context, req) => req.headers.key });
  const api = await behindProxy(
    t,
    limiter,
    auth({ user: ({ headers }) => JSON.parse(headers.user ?? 'null') }),
  );
  for (const [headers, host, expected] of [
    [{ user: '{"sub":"ann"}' }, 1, true],
    [{ user: '{"sub":"ann"}' }, 2, false],
    [{ user: '{"id":0}' }, 1, true],
    [{ user: '{"id":0}' }, 2, false],
    [{ user: '{"name":"a"}' }, 1, true],
    [{ user: '{"name":"b"}' }, 2, true],
    [{}, 2, false],
    [{ user: '{"sub":"ann"}', key: 'ann' }, 1, true],
    [{ key: 'ann' }, 3, false],
  ])
    assert.equal(
      await passes(api, { ...headers, ...from(`192.0.2.${host}`) }),
      expected,
      JSON.stringify(headers),
    );

  const wrong = await serve(t, optionsOf(rateLimit({ requests: perMinute(1), key: () => ({}) })));
  assert.equal(await passes(wrong), false);
  assert.match(wrong.logged[0].error.message, /must give a string, a number or nothing/);
});

test('endpoint.execute counts by the user or the req of its context, or else together', async (t) => {
  const warn = t.mock.method(console, 'warn', () => {});
  const endpoint = await graphfold(optionsOf(rateLimit({ requests: perMinute(1) })));
  for (const context of [{ user: { id: 1 } }, { req: { ip: '192.0.2.1' } }, undefined]) {
    const ask = async () => codesOf(await endpoint.execute({ query: '{ free }', context }));
    assert.deepEqual(
      [await ask(), await ask(), warn.mock.callCount()],
      [undefined, LIMITED, context ? 0 : 1],
    );
  }
});

test('in another server fields are limited, and budgets are warned of', async (t) => {
  const warn = t.mock.method(console, 'warn', () => {});
  const schema = await loadSchema({
    typeDefs: 'type Query { once: Int @rateLimit(max: 1, window: "1m") }',
    rootValue: { once: 1 },
    plugins: [rateLimit({ requests: perMinute(9) })],
  });
  const ask = (ip) => graphql({ schema, source: '{ once }', contextValue: { req: { ip, headers: {} } } });
  assert.deepEqual((await ask('192.0.2.1')).data.once, 1);
  assert.deepEqual([codesOf(await ask('192.0.2.1')), codesOf(await ask('192.0.2.2'))], [LIMITED, undefined]);
  assert.deepEqual(
    warn.mock.calls.map((call) => /another server/.test(call.arguments[1])),
    [true],
  );
});

for (const [failure, fail] of Object.entries({
  throws: () => assert.fail('Down.'),
  hangs: () => new Promise(() => {}),
  'gives no number': () => undefined,
})) {
  test(`while a store ${failure}, the process goes on from its own counts`, async (t) => {
    const error = t.mock.method(console, 'error', () => {});
    let answer = () => 0;
    let asked = 0;
    const store = { charge: ([{ amount }]) => ((asked += amount), answer()) };
    const api = await serve(t, optionsOf(rateLimit({ store, requests: perMinute(3) })));
    await passes(api);
    answer = fail;
    assert.deepEqual([await passes(api), await passes(api), await passes(api)], [true, true, false]);
    assert.deepEqual([asked, error.mock.callCount()], [2, 1]);
    answer = () => 0;
    await until(() => passes(api));
  });
}

test('wrong options are refused', () => {
  assert.throws(() => rateLimit({ request: {} }), /Did you mean requests/);
  assert.throws(() => rateLimit({ requests: { max: 5 } }), /an object with max and window/);
  assert.throws(() => rateLimit({ cost: { max: 5, window: 60 } }), /rateLimit.cost.window" must be a time/);
  assert.throws(() => rateLimit({ cost: { max: 0, window: '1m' } }), /rateLimit.cost.max/);
  assert.throws(() => rateLimit({ store: {} }), /rateLimitStore/);
});

for (const place of ['context', 'earlier middleware']) {
  test(`a client that hangs up during slow ${place} has no second budget`, async (t) => {
    let [arrived, calls] = [0, 0];
    const hangUp = (req) => (arrived++, new Promise((resolve) => req.socket.once('close', resolve)));
    const options = {
      typeDefs: 'type Query { a: Int } type Mutation { send: Int }',
      rootValue: { a: 1, send: () => ++calls },
      context: async ({ req }) => (place === 'context' && req.query.slow && (await hangUp(req)), { req }),
      plugins: [rateLimit({ requests: perMinute(2) })],
    };
    const wait = (req, _res, next) => (req.query.slow ? void hangUp(req).then(() => next()) : next());
    const { url, ask, endpoint } = await serve(t, options, {
      before: place === 'context' ? [] : [express.json(), wait],
    });
    for (let count = 1; count <= 2; count++) {
      const { errors } = await ask('mutation { send }');
      // The endpoint reads the address as the request reaches it, so there the first hang-up has been counted.
      assert.equal(errors !== undefined, count === 2 && place === 'context');
      const { socket } = rawClient(
        t,
        url,
        postText({ query: 'mutation { send }' }).replace('/graphql', '/graphql?slow=1'),
      );
      await until(() => arrived === count);
      socket.destroy();
      await sleep(50);
      await usageWhenIdle(endpoint);
    }
    assert.equal(calls, 2);
  });
}
