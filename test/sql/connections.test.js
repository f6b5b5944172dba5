import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { sql as raw } from 'kysely';
import { createDatabase, isPostgres, lockedOut, serveTables } from '../support/database.js';
import { range } from '../support/heavy-server.js';
import { randomOf } from '../support/random.js';
import { until } from '../support/server.js';
import { postText, rawClient } from '../support/wire.js';

const ITEMS = 'create table item (id serial primary key, name text unique)';
const SCHEMA = `
  type Item @table { id: ID! name: String }
  type Query { items: [Item!] @list }
  type Mutation { add(name: String!): Item @insert  own(name: String!): Boolean  work: String }`;
const insert = (db, name) => db.insertInto('item').values({ name }).execute();

async function serveItems(t, work, options, definition = ITEMS) {
  const Mutation = {
    own: async (_, { name }, { db }) => (await insert(db, name), true),
    work: (_, _args, { db }) => work(db),
  };
  const served = await serveTables(t, definition, SCHEMA, { resolvers: { Mutation }, ...options });
  const stored = async () =>
    (await served.database.run('select name from item order by name')).map(({ name }) => name);
  return { ...served, stored };
}

test('a write that times out behind a lock is never committed, and later writes are', async (t) => {
  const { database, refusal, data, stored } = await serveItems(t, undefined, { limits: { timeoutMs: 700 } });
  const unlock = await lockedOut(database, 'item');
  for (const field of ['add(name: "late") { id }', 'own(name: "later")'])
    assert.match(await refusal(`mutation { ${field} }`), /^LIMIT_EXCEEDED: The mutation took too long/);
  await sleep(100);
  await unlock();
  await data('mutation { own(name: "a") add(name: "b") { id } }');
  assert.deepEqual(await stored(), ['a', 'b']);
});

test('a transaction is rolled back and frees its connection when its client leaves, and tidying up still works', async (t) => {
  let goOn;
  const work = (db) =>
    db
      .transaction()
      .execute(
        async (inside) => (await insert(inside, 'half'), await new Promise((resolve) => (goOn = resolve))),
      )
      .catch(() => insert(db, 'tidy'));
  const { url, data, stored } = await serveItems(t, work, { sql: { connections: 1 } });
  const { socket } = rawClient(t, url, postText({ query: 'mutation { work }' }));
  await until(() => goOn);
  socket.destroy();
  assert.deepEqual(await data('{ items { name } }'), { items: [] });
  goOn();
  assert.deepEqual(await until(async () => (await stored()).length > 0 && stored()), ['tidy']);
});

test('savepoints work, and a transaction that the database has rolled back is not confirmed', async (t) => {
  const work = async (db) => {
    const outer = await db.startTransaction().execute();
    await insert(outer, 'kept');
    const inner = await outer.savepoint('point').execute();
    await insert(inner, 'undone');
    await (await inner.rollbackToSavepoint('point').execute()).releaseSavepoint('point').execute();
    await outer.commit().execute();
    const again = `insert ${isPostgres() ? '' : 'or rollback'} into item (name) values ('kept')`;
    await db.transaction().execute(async (inside) => {
      await insert(inside, 'lost');
      await raw
        .raw(again)
        .execute(inside)
        .catch(() => {});
    });
    return 'confirmed';
  };
  const { refusal, stored, logged } = await serveItems(t, work);
  assert.match(await refusal('mutation { work }'), /^INTERNAL_SERVER_ERROR/);
  assert.deepEqual(
    [logged[0].error.message, await stored()],
    ['An earlier error has rolled this transaction back.', ['kept']],
  );
});

test('with locks and timeouts at random, every confirmed write is stored and no refused one', async (t) => {
  const { database, ask, stored } = await serveItems(t, undefined, {
    limits: { timeoutMs: 150 },
    sql: { connections: 3 },
  });
  const outcomes = { confirmed: [], refused: [], unknown: [] };
  const write = async (client) => {
    const random = randomOf(client);
    for (const name of range(12, (n) => `${client}-${n}`)) {
      await sleep(random.below(60));
      const { errors } = await ask(
        `mutation { ${random.pick([`add(name: "${name}") { id }`, `own(name: "${name}")`])} }`,
      );
      outcomes[!errors ? 'confirmed' : errors[0].extensions.limit ? 'unknown' : 'refused'].push(name);
    }
  };
  const lockTwice = async () => {
    for (const ms of [400, 60]) {
      const unlock = await sleep(100).then(() => lockedOut(database, 'item'));
      await sleep(ms).then(unlock);
    }
  };
  await Promise.all([lockTwice(), ...range(5, write)]);
  const names = (await stored()).filter((name) => !outcomes.unknown.includes(name));
  assert.deepEqual(names.toSorted(), outcomes.confirmed.toSorted());
  assert.ok(outcomes.confirmed.length > 5 && outcomes.unknown.length > 0);
});

test('a read-only URL writes nothing, and a parameter with no effect is named', async (t) => {
  const warn = t.mock.method(console, 'warn', () => {});
  const database = await createDatabase(ITEMS);
  const readOnly = isPostgres() ? 'options=-c%20default_transaction_read_only%3Don' : 'mode=ro';
  const { refusal, data, stored } = await serveItems(
    t,
    undefined,
    {},
    { ...database, url: `${database.url}?${readOnly}&connection_limit=1` },
  );
  assert.deepEqual(await data('{ items { name } }'), { items: [] });
  for (const field of ['add(name: "a") { id }', 'own(name: "b")'])
    assert.ok(await refusal(`mutation { ${field} }`));
  assert.deepEqual(await stored(), []);
  assert.match(warn.mock.calls[0].arguments[1], /"connection_limit" in the database's URL has no effect/);
});
