import assert from 'node:assert/strict';
import { EventEmitter, on } from 'node:events';
import { mock, test } from 'node:test';
import { loadSchema } from 'graphfold';
import { auth } from 'graphfold/auth';
import { execute, parse, subscribe } from 'graphql';
import { createHandler } from 'graphql-http/lib/use/http';
import { useServer } from 'graphql-ws/use/ws';
import { WebSocketServer } from 'ws';
import { plain } from '../support/project.js';
import { clientOf, codesOf, start, until } from '../support/server.js';
import { TRANSPORTS, watch } from '../support/streams.js';

const warn = mock.method(console, 'warn', () => {});
const jwt = { secret: 'a-secret-that-is-at-least-32-bytes-long', algorithms: ['HS256'] };
const headersOf = async (sub) =>
  sub ? { authorization: `Bearer ${await auth({ jwt }).signToken({ sub })}` } : {};
const reqOf = async (sub) => ({ headers: await headersOf(sub) });
const nameIn = (context) => context.user?.sub ?? null;
const seenBy = (name) => ({ me: name, later: { me: name, method: name, kind: { me: name } } });
const QUERY = '{ me later { me method kind { ... on Later { me } } } }';

/** `later` waits until `gate.open` is called, if the gate was shut. */
async function setUp(plugins = [auth({ jwt })]) {
  const events = new EventEmitter();
  const gate = { waiting: 0, shut: () => (gate.passed = new Promise((resolve) => (gate.open = resolve))) };
  const me = (_parent, _args, context) => nameIn(context);
  const later = async (_parent, _args, context) => {
    const owner = nameIn(context);
    gate.waiting++;
    await gate.passed;
    return { method: (_none, own) => nameIn(own), kind: { owner } };
  };
  const schema = await loadSchema({
    typeDefs: `
      union Kind = Later
      type Later { me: String, method: String, kind: Kind }
      type Query { me: String, later: Later }
      type Subscription { tick: Later }`,
    resolvers: {
      Query: { me, later },
      Later: { me },
      Kind: { __resolveType: ({ owner }, context) => (owner === nameIn(context) ? 'Later' : undefined) },
      Subscription: { tick: { subscribe: () => on(events, 'tick'), resolve: ([tick]) => tick } },
    },
    plugins,
  });
  const ask = async (contextValue, query = QUERY) =>
    plain(await execute({ schema, document: parse(query), contextValue }));
  return { schema, events, gate, ask };
}

test('a context is extended in place, once for all the operations of its request', async () => {
  let calls = 0;
  const { ask } = await setUp([auth({ user: () => (calls++, { sub: 'ann' }) })]);
  const context = { req: { headers: {} } };
  assert.deepEqual(await Promise.all([ask(context), ask(context)]), Array(2).fill({ data: seenBy('ann') }));
  assert.deepEqual([context.user, calls], [{ sub: 'ann' }, 1]);
});

class Context {}
const REUSES = {
  'another req': (context, req) => (context.req = req),
  'no req unless signed in': (context, req) => (context.req = req.headers.authorization && req),
  'other headers': (context, { headers }) => ((context.req ??= {}).headers = headers),
};

for (const [name, reuse] of Object.entries(REUSES)) {
  test(`a context that comes again with ${name} has each request's own user`, async () => {
    for (const names of [
      ['ann', null, 'bob', 'ann', null],
      [null, 'ann', 'bob'],
    ]) {
      for (const shared of [{}, new Context()]) {
        const { ask, gate } = await setUp();
        gate.shut();
        const overlapping = [];
        for (const sub of names) {
          reuse(shared, await reqOf(sub));
          overlapping.push(ask(shared));
          await until(() => gate.waiting === overlapping.length);
        }
        gate.open();
        assert.deepEqual(
          await Promise.all(overlapping),
          names.map((sub) => ({ data: seenBy(sub) })),
        );
        assert.equal('user' in shared, false);
      }
    }
  });
}

test('a user who is found late goes to no other request', async () => {
  const finders = [];
  const user = (req) => new Promise((resolve) => finders.push(() => resolve({ sub: req.headers.who })));
  const { ask } = await setUp([auth({ user })]);
  const answers = async (reuse) => {
    const shared = {};
    const asked = ['ann', 'bob'].map((who) => (reuse(shared, { headers: { who } }), ask(shared, '{ me }')));
    for (const find of finders.splice(0).reverse()) find();
    return (await Promise.all(asked)).map(({ data, errors }) => data.me ?? errors[0].message);
  };
  assert.deepEqual(await answers(REUSES['another req']), ['ann', 'bob']);
  assert.deepEqual(await answers(REUSES['other headers']), [
    'The headers of "req" became another request\'s while a plugin was reading them.',
    'bob',
  ]);
});

test("headers that change between two plugins are another request's", async () => {
  const shared = { req: { headers: { who: 'ann' } } };
  const { ask } = await setUp([
    auth({ user: async ({ headers }) => ({ sub: headers.who }) }),
    { name: 'next', context() {} },
  ]);
  warn.mock.resetCalls();
  const first = ask(shared, '{ me }');
  shared.req.headers.who = 'bob';
  assert.deepEqual(
    [await first, await ask(shared, '{ me }')],
    [{ data: { me: 'ann' } }, { data: { me: 'bob' } }],
  );
  assert.match(warn.mock.calls[0].arguments.at(-1), /one context object to two requests/);
});

test('an expired token stops counting', async (t) => {
  t.mock.timers.enable({ apis: ['Date'], now: Date.now() });
  const { ask, schema, events } = await setUp();
  const contextValue = { req: await reqOf('ann') };
  const stream = await subscribe({ schema, document: parse('subscription { tick { me } }'), contextValue });
  assert.deepEqual(await ask(contextValue, '{ me }'), { data: { me: 'ann' } });
  t.mock.timers.tick(3_601_000);
  assert.deepEqual(codesOf(await ask(contextValue, '{ me }')), ['UNAUTHENTICATED']);
  assert.equal(contextValue.user, undefined);
  events.emit('tick', {});
  assert.deepEqual(codesOf((await stream.next()).value), ['UNAUTHENTICATED']);
  assert.deepEqual([(await stream.next()).done, events.listenerCount('tick')], [true, 0]);
});

test('graphql-http with one context object for all requests', async (t) => {
  const { schema, gate } = await setUp();
  const shared = {};
  const { origin } = await start(
    t,
    createHandler({ schema, context: ({ raw }) => Object.assign(shared, { req: raw }) }),
  );
  const names = Array.from({ length: 30 }, (_, index) => (index % 3 ? `user${index}` : null));
  gate.shut();
  const replies = Promise.all(
    names.map(async (sub) => clientOf(origin).ask(QUERY, {}, await headersOf(sub))),
  );
  await until(() => gate.waiting === names.length);
  gate.open();
  assert.deepEqual(
    await replies,
    names.map((sub) => ({ data: seenBy(sub) })),
  );
});

for (const shared of [undefined, {}]) {
  test(`graphql-ws gives each event its subscriber, with ${shared ? 'one context' : 'fresh contexts'}`, async (t) => {
    const { schema, events } = await setUp();
    const { server, origin } = await start(t, () => {});
    const context = ({ connectionParams: headers }) => Object.assign(shared ?? {}, { req: { headers } });
    useServer({ schema, context }, new WebSocketServer({ server }));
    const names = ['ann', null, 'bob'];
    const watched = [];
    for (const sub of names) {
      watched.push(
        watch(t, TRANSPORTS.WebSocket(origin, await headersOf(sub)), 'subscription { tick { me } }'),
      );
      await until(() => events.listenerCount('tick') === watched.length);
    }
    events.emit('tick', {});
    events.emit('tick', {});
    assert.deepEqual(
      await Promise.all(watched.map(({ received }) => received(2))),
      names.map((me) => Array(2).fill({ data: { tick: { me } } })),
    );
    for (const { stop } of watched) stop();
    await until(() => events.listenerCount('tick') === 0);
  });
}
