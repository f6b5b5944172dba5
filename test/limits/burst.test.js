import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { range, startHeavyServer } from '../support/heavy-server.js';
import { serve, until } from '../support/server.js';
import { getText, openSocket, rawClient, streamText } from '../support/wire.js';

/** Under `limits.bodyBytes`, and 42 MB once parsed. */
const BULK = `[${Array(690_000).fill('{}').join()}]`;

const tally = (outcomes) =>
  Object.fromEntries(
    [...new Set(outcomes)].map((one) => [one, outcomes.filter((other) => other === one).length]),
  );

for (const compile of [false, true]) {
  test(`300 long lists at once are all answered, and a small request does not wait for them (compile: ${compile})`, async (t) => {
    const { ask, outcomeOf } = await startHeavyServer(t, { compile });
    let answered = 0;
    const burst = range(300, () => outcomeOf('{ rows(count: 10000) { id name } }').finally(() => answered++));
    await until(() => answered > 10);
    assert.deepEqual(await ask('{ ok }'), { data: { ok: 1 } });
    assert.ok(answered < 250, `${answered} were answered first`);
    assert.deepEqual(tally((await Promise.all(burst)).map(({ kind }) => kind)), { data: 300 });
  });
}

test('what clients send, or leave unread, does not fill a heap of 512 MB', async (t) => {
  const { url, ask, post } = await startHeavyServer(t);
  const step = (name, body) =>
    t.test(name, async (inner) => {
      await body(inner);
      assert.deepEqual(await ask('{ ok }'), { data: { ok: 1 } });
    });

  await step('bulk anywhere in a body, while a resolver waits', async () => {
    const places = [`"extensions":{"x":${BULK}}`, `"variables":{"x":${BULK}}`, `"unknown":${BULK}`];
    const replies = await Promise.all(
      range(15, (n) => post(`{"query":"{ later(ms: 2000) }",${places[n % 3]}}`)),
    );
    assert.deepEqual(tally(replies.map(({ text }) => text)), { '{"data":{"later":2000}}': 15 });
  });

  await step('bulk in the connectionParams of idle WebSockets', async (inner) => {
    for (let count = 0; count < 15; count++) await openSocket(inner, url, { params: `{"x":${BULK}}` });
    assert.equal(await (await openSocket(inner, url, { params: `{"x":${BULK}}` })).closed, 1013);
    const modest = await openSocket(inner, url, { params: '{"x":1}' });
    modest.subscribe(1, '{ ok }');
    assert.deepEqual((await until(() => modest.messages[0])).payload, { data: { ok: 1 } });
  });

  await step('pipelined replies that nobody reads', async (inner) => {
    range(3, () => rawClient(inner, url, getText('{ text(length: 250000) }').repeat(900)));
    await sleep(1000);
    assert.ok((await ask('{ heldMegabytes }')).data.heldMegabytes < 100);
  });

  await step('large events for a subscriber that is behind', async (inner) => {
    rawClient(inner, url, streamText('subscription { said }'));
    await until(async () => (await ask('mutation { say(length: 1) }')).data.say === 1);
    for (let count = 0; count < 150; count++) await ask('mutation { say(length: 2000000) }');
    assert.deepEqual(await ask('mutation { say(length: 1) }'), { data: { say: 0 } });
  });
});

for (const compile of [false, true]) {
  test(`a stopped request lets go of its body while its resolver hangs (compile: ${compile})`, async (t) => {
    const { ask, post } = await startHeavyServer(t, { compile, limits: { timeoutMs: 1500 } });
    const send = (query) => post(`{"query":"${query}","extensions":{"x":${BULK}}}`);
    for (const { body } of await Promise.all([send('{ hang }'), send('mutation { hang }')]))
      assert.equal(body.errors[0].extensions.limit, 'timeoutMs');
    const { heldMegabytes } = (await ask('{ heldMegabytes }')).data;
    assert.ok(heldMegabytes < 35, `${heldMegabytes} MB`);
  });
}

test('a request with few rows does not wait behind those that differ from it only by a string', async (t) => {
  const order = [];
  const { endpoint } = await serve(t, {
    typeDefs: 'type Query { search(text: String): [Row] } type Row { id: Int }',
    rootValue: {
      search: ({ text }) => (order.push(text), range(text === 'all' ? 20_000 : 1, (id) => ({ id }))),
    },
  });
  const search = (text) =>
    endpoint.execute({ query: 'query($text: String) { search(text: $text) { id } }', variables: { text } });
  await search('all');
  const burst = Promise.all(range(30, () => search('all')));
  await search('one');
  assert.ok(order.indexOf('one') < 5, order.join());
  // Now that it is known to be light, it does not wait at all.
  const before = order.length;
  await search('one');
  assert.equal(order[before], 'one');
  await burst;
});

test('slow readers of large replies hold up only the largest queries', async (t) => {
  const { url, ask } = await startHeavyServer(t);
  await ask('{ rows(count: 5000) { id name } }');
  range(20, () => rawClient(t, url, getText('{ text(length: 12000000) }')));
  await until(async () => (await ask('{ heldMegabytes }')).data.heldMegabytes > 120);
  assert.equal((await ask('{ rows(count: 5000) { id name } }')).data.rows.length, 5000);
  // Nobody was cut off to make room for it.
  assert.ok((await ask('{ heldMegabytes }')).data.heldMegabytes > 120);
});
