import assert from 'node:assert/strict';
import { test } from 'node:test';
import { currentExecution } from 'graphfold';
import { graphql } from 'graphql';
import { testOnEachPath } from '../support/paths.js';
import { plain, quietSchema } from '../support/project.js';
import { codesOf, until } from '../support/server.js';
import { getText, IDLE, rawClient, usageWhenIdle } from '../support/wire.js';

const typeDefs = `type Query { next: Int, rows: [Query], keep(bytes: Float): Int, hang: Int }
  type Subscription { tick: Query }`;

function resolversWith(seen = []) {
  const counterOf = (info) => currentExecution(info).state('counter', () => ({ count: 0 }));
  return {
    Query: {
      next: (_root, _args, _context, info) => ++counterOf(info).count,
      rows: () => [{}, {}],
      keep: (_root, { bytes }, _context, info) => (currentExecution(info).charge(bytes), 1),
      hang: (_root, _args, _context, info) => new Promise((end) => seen.push({ info, end })),
    },
    Subscription: {
      tick: {
        async *subscribe() {
          yield* [{ tick: {} }, { tick: {} }];
        },
      },
    },
  };
}

testOnEachPath('state belongs to one execution, whatever the context', async (_t, start) => {
  const context = {};
  const middleware = {
    'Query.next': (resolve, root, args, given, info) => resolve(root, args, { ...given }, { ...info }),
  };
  const options = {
    typeDefs,
    resolvers: resolversWith(),
    context: () => context,
    middleware,
    batching: true,
  };
  const { post, endpoint } = await start(options);
  const query = '{ next rows { next } }';
  const counted = { data: { next: 1, rows: [{ next: 2 }, { next: 3 }] } };
  assert.deepEqual((await post({ query })).body, counted);
  assert.deepEqual((await post([{ query }, { query }])).body, [counted, counted]);
  const events = [];
  for await (const { data } of await endpoint.subscribe({ query: `subscription { tick ${query} }` }))
    events.push({ data: data.tick });
  assert.deepEqual(events, [counted, counted]);
});

testOnEachPath('the signal tells of a disconnect and of a limit', async (t, start) => {
  const seen = [];
  const { url, ask } = await start({ typeDefs, resolvers: resolversWith(seen), limits: { values: 4 } });
  const client = rawClient(t, url, getText('{ hang }'));
  const { signal } = currentExecution((await until(() => seen[0])).info);
  assert.equal(signal.aborted, false);
  client.socket.destroy();
  await until(() => signal.aborted);
  assert.deepEqual(codesOf(await ask('{ hang rows { next } }')), ['LIMIT_EXCEEDED']);
  assert.equal(currentExecution(seen[1].info).signal.aborted, true);
});

testOnEachPath('a charge counts until the execution ends, and too much stops it', async (_t, start) => {
  const seen = [];
  const { ask, endpoint, logged } = await start({ typeDefs, resolvers: resolversWith(seen) });
  const pending = ask('{ keep(bytes: 5e6) hang }');
  await until(() => seen[0]);
  assert.ok(endpoint.usage().bytes >= 5e6);
  seen[0].end(2);
  assert.deepEqual(await pending, { data: { keep: 1, hang: 2 } });
  currentExecution(seen[0].info).charge(5e6);
  assert.deepEqual(await usageWhenIdle(endpoint), IDLE);

  const { data, errors } = await ask('{ keep(bytes: 1e12) hang }');
  assert.deepEqual(
    [data, errors.map(({ extensions }) => extensions.limit), seen.length],
    [null, ['values'], 1],
  );
  await ask('{ keep(bytes: -1) }');
  assert.match(logged[0].error.message, /charge\(\) needs a number of bytes/);
});

test('it works in another server, and refuses what is no info', async () => {
  const schema = await quietSchema({ typeDefs, resolvers: resolversWith() });
  for (let run = 0; run < 2; run++) {
    const result = await graphql({ schema, source: '{ a: next b: next keep(bytes: 1e12) }' });
    assert.deepEqual(plain(result), { data: { a: 1, b: 2, keep: 1 } });
  }
  assert.throws(() => currentExecution({ user: 1 }), /needs a resolver's "info"/);
});
