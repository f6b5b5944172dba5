import assert from 'node:assert/strict';
import { test } from 'node:test';
import { lockedOut, serveTables } from '../support/database.js';

const ITEMS = 'create table item (id serial primary key, name text)';
const SCHEMA = `
  type Item @table { id: ID! name: String }
  type Query { items: [Item!] @list  ping: Int }
  type Mutation { add(name: String!): Item @insert  own(name: String!): Boolean  nested: Int }`;
const resolvers = {
  Query: { ping: () => 1 },
  Mutation: {
    own: async (_, { name }, { db }) => (await db.insertInto('item').values({ name }).execute(), true),
    nested: (_, _args, { db }) => db.transaction().execute(() => db.selectFrom('item').selectAll().execute()),
  },
};

for (const journal of ['wal', 'delete']) {
  test(`after a write has met another connection's lock, confirmed writes reach the file (${journal})`, async (t) => {
    const { database, data, refusal } = await serveTables(t, ITEMS, SCHEMA, { resolvers });
    await database.run(`pragma journal_mode = ${journal}`);
    const unlock = await lockedOut(database);
    let isAnswered = false;
    const refused = refusal('mutation { add(name: "refused") { id } }').finally(() => (isAnswered = true));
    for (let count = 0; count < 5; count++) await data('{ ping }');
    assert.equal(isAnswered, false);
    assert.match(await refused, /^CONFLICT/);
    await unlock();
    await data('mutation { own(name: "a") add(name: "b") { id } }');
    assert.deepEqual(await database.run('select name from item'), [{ name: 'a' }, { name: 'b' }]);
  });
}

test("a query inside its own resolver's transaction fails, and the others go on", async (t) => {
  const { data, refusal } = await serveTables(t, ITEMS, SCHEMA, { resolvers, sql: { timeoutMs: 200 } });
  assert.match(await refusal('mutation { nested }'), /^SERVICE_UNAVAILABLE: The database is busy/);
  assert.deepEqual(await data('{ items { name } }'), { items: [] });
});

test('the cause of a rollback that SQLite made itself is what is logged', async (t) => {
  const closed = `${ITEMS}; create trigger closed before insert on item begin select raise(rollback, 'The books are closed.'); end`;
  const { refusal, logged } = await serveTables(t, closed, SCHEMA, { resolvers });
  await refusal('mutation { add(name: "a") { id } }');
  assert.deepEqual(
    logged.map(({ error }) => error.message),
    ['The books are closed.'],
  );
});
