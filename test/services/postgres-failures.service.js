import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { sql } from 'graphfold/sql';
import { sql as raw } from 'kysely';
import { createDatabase, lockedOut, MUSIC, MUSIC_SCHEMA, serveTables } from '../support/database.js';
import { startPostgres } from '../support/postgres.js';
import { refusalOf } from '../support/project.js';
import { until } from '../support/server.js';
import { getText, rawClient } from '../support/wire.js';

const server = await startPostgres();
after(server.remove);
process.env.TEST_POSTGRES = server.url;

const MASKED = 'INTERNAL_SERVER_ERROR: Internal server error';
const FIND = '{ track(id: 1) { name } }';
const SCHEMA = `${MUSIC_SCHEMA} extend type Query { run(text: String!): JSON } type Mutation { add(name: String!): Playlist @insert }`;
const resolvers = {
  Query: { run: async (_root, { text }, { db }) => (await raw.raw(text).execute(db)).rows },
};
const RUN = 'query ($text: String!) { run(text: $text) }';

for (const signal of ['SIGINT', 'SIGQUIT']) {
  test(`a database that goes away gives masked errors, and service resumes (${signal})`, async (t) => {
    const { data, refusal, logged, database } = await serveTables(t, MUSIC, SCHEMA, { resolvers });
    await Promise.all([data(FIND), data(FIND), data(FIND)]);
    const running = refusal(RUN, { text: 'select pg_sleep(60)' });
    await until(
      async () =>
        (await database.run("select 1 from pg_stat_activity where wait_event = 'PgSleep'")).length > 0,
    );
    await server.stop(signal);
    assert.deepEqual(
      [await running, await refusal(FIND), await refusal('mutation { add(name: "x") { name } }')],
      [MASKED, MASKED, MASKED],
    );
    assert.equal(logged.splice(0).length, 3);
    const { message } = await refusalOf(
      {},
      { typeDefs: MUSIC_SCHEMA, plugins: [sql({ url: database.url })] },
    );
    assert.match(message, /The database could not be read: connect ECONNREFUSED/);

    await server.start();
    assert.deepEqual(await data(FIND), { track: { name: 'Money' } });
    assert.deepEqual(await data('mutation { add(name: "x") { name } }'), { add: { name: 'x' } });
  });
}

test('a statement that runs too long is ended', async (t) => {
  const { data, refusal, logged } = await serveTables(t, MUSIC, SCHEMA, {
    resolvers,
    sql: { timeoutMs: 1500, connections: 1 },
  });
  assert.equal(await refusal(RUN, { text: 'select pg_sleep(60)' }), MASKED);
  assert.match(logged.pop().error.message, /statement timeout/);
  await data(FIND);
});

test('a statement that repeats is prepared, until a pooler loses it or its columns change', async (t) => {
  const database = await createDatabase(MUSIC);
  for (const prepare of [true, false]) {
    const { data } = await serveTables(t, database, SCHEMA, { resolvers, sql: { connections: 1, prepare } });
    const prepared = async () =>
      (await data(RUN, { text: 'select 1 from pg_prepared_statements' })).run.length;
    const find = async () => {
      for (let turn = 0; turn < 3; turn++) assert.deepEqual(await data(FIND), { track: { name: 'Money' } });
    };
    await find();
    assert.equal(await prepared(), prepare ? 1 : 0);
    await database.run('alter table track alter track_id type bigint');
    await find();
    await data(RUN, { text: 'deallocate all' });
    await find();
    assert.equal(await prepared(), 0);
  }
});

test('tables in other schemas, partitions, domains and odd types are found and read', async (t) => {
  const { data, refusal } = await serveTables(
    t,
    `create schema "Other";
    create domain label as varchar(3) not null;
    create table "Other".place (
      id uuid primary key, code char(4), name label, host inet, spot point, fee money, wait interval,
      small int2, twice int generated always as (small * 2) stored
    ) partition by hash (id);
    create table "Other".part partition of "Other".place for values with (modulus 1, remainder 0);
    insert into "Other".place values ('123e4567-e89b-12d3-a456-426614174000', 'ab', 'x', '10.0.0.1', '(1,2)', 3.5, '1 day', 4)`,
    `type Place @table(schema: "Other") {
      id: ID!  code: String @filter  name: String!  host: String @filter  spot: String @filter @order  fee: Decimal @filter  wait: String
      small: Int @filter  twice: Int
    }
    type Query { place(id: ID!): Place @find  places(where: PlaceFilter, orderBy: PlaceOrder): [Place!]! @list }
    type Mutation { change(id: ID!, name: String, fee: Decimal, small: Int): Place @update }`,
  );
  const where =
    '{ code: { eq: "ab" }, host: { eq: "10.0.0.1" }, spot: { eq: "(1,2)" }, fee: { gt: 3 }, small: { lt: 100000 } }';
  assert.deepEqual(
    await data(
      `{ place(id: "abc") { id } places(where: ${where}, orderBy: { spot: ASC }) { code host spot fee wait twice } }`,
    ),
    {
      place: null,
      places: [{ code: 'ab', host: '10.0.0.1', spot: '(1,2)', fee: '3.50', wait: '1 day', twice: 8 }],
    },
  );
  const change = (args) => `mutation { change(id: "123e4567-e89b-12d3-a456-426614174000", ${args}) { fee } }`;
  assert.deepEqual(await data(change('fee: "1234.5"')), { change: { fee: '1234.50' } });
  for (const query of [
    '{ places(where: { host: { eq: "x" } }) { id } }',
    change('name: "long"'),
    change('small: 100000'),
  ])
    assert.equal(
      await refusal(query),
      'BAD_USER_INPUT: A value is not of the right form, or is out of range.',
    );
});

const nameOf = ({ url }) => new URL(url).pathname.slice(1);
const shown = async ({ data }, setting) =>
  (await data(RUN, { text: `select current_setting('${setting}') as value` })).run[0].value;

test('a connection has UTC and exact floats, and no looser timeout than the database or the URL sets', async (t) => {
  const database = await createDatabase(`${MUSIC}; create schema app`);
  for (const setting of ["timezone = 'Asia/Tokyo'", 'extra_float_digits = 0', "statement_timeout = '9s'"])
    await database.run(`alter database ${nameOf(database)} set ${setting}`);
  const start = (query, settings) =>
    serveTables(t, { ...database, url: database.url + query }, 'type Query { run(text: String!): JSON }', {
      resolvers,
      sql: settings,
    });
  const settingsOf = (api) =>
    Promise.all(['timezone', 'extra_float_digits', 'statement_timeout'].map((name) => shown(api, name)));
  assert.deepEqual(await settingsOf(await start('')), ['UTC', '3', '9s']);
  assert.deepEqual(
    await settingsOf(await start('?statement_timeout=4000&options=-c%20timezone%3DAsia/Dubai')),
    ['Asia/Dubai', '3', '4s'],
  );
  assert.equal(await shown(await start('', { timeoutMs: 5000 }), 'statement_timeout'), '5s');
  assert.equal(await shown(await start('?schema=app'), 'search_path'), '"app"');
});

test('reads whose clients have gone are cancelled, and free the pool', async (t) => {
  const { url, data, database } = await serveTables(t, MUSIC, SCHEMA, { resolvers, sql: { connections: 2 } });
  const unlock = await lockedOut(database, 'track');
  const waiting = async () => (await database.run('select 1 from pg_locks where not granted')).length;
  const clients = [1, 2, 3].map(() => rawClient(t, url, getText(FIND)));
  await until(async () => (await waiting()) === 2);
  for (const { socket } of clients) socket.destroy();
  await until(async () => (await waiting()) === 0);
  await data('mutation { add(name: "x") { name } }');
  await unlock();
});

test('a read-only connection is discarded, as after a failover', async (t) => {
  const database = await createDatabase(MUSIC);
  await database.run(`alter database ${nameOf(database)} set default_transaction_read_only = on`);
  const { data, refusal, logged } = await serveTables(t, database, SCHEMA, {
    resolvers,
    sql: { connections: 1 },
  });
  await database.run(`begin read write; alter database ${nameOf(database)} reset all; commit`);
  assert.equal(await refusal('mutation { add(name: "x") { name } }'), MASKED);
  logged.length = 0;
  await data('mutation { add(name: "x") { name } }');
});

test('a prepared read survives its enum being made anew', async (t) => {
  const make = "create type state as enum ('open')";
  const typeDefs =
    'enum State { OPEN } type Task @table { id: ID! state: State @filter } type Query { tasks(where: TaskFilter): [Task!] @list }';
  const { data, database } = await serveTables(
    t,
    `${make}; create table task (id int primary key, state state)`,
    typeDefs,
    { sql: { connections: 1 } },
  );
  for (let round = 0; round < 6; round++) {
    if (round === 3)
      await database.run(
        `alter type state rename to old; ${make}; alter table task alter state type state using state::text::state; drop type old`,
      );
    assert.deepEqual(await data('{ tasks(where: { state: { eq: OPEN } }) { id } }'), { tasks: [] });
  }
});

test("a policy's refusal is coded, and a commit that gets no answer says so", async (t) => {
  const definition = `
    create table note (id int primary key); alter table note enable row level security; create policy low on note using (id < 5);
    create function die() returns trigger language plpgsql security definer as $$ begin perform pg_terminate_backend(pg_backend_pid()); return null; end $$;
    create constraint trigger at_commit after insert on note deferrable initially deferred for each row execute function die();
    create role web; grant all on note to web`;
  const database = await createDatabase(definition);
  const typeDefs =
    'type Note @table { id: ID! } type Query { notes: [Note!] @list } type Mutation { add(id: ID!): Note @insert }';
  const { refusal } = await serveTables(
    t,
    { ...database, url: `${database.url}?options=-c%20role%3Dweb` },
    typeDefs,
  );
  assert.match(await refusal('mutation { add(id: 9) { id } }'), /^FORBIDDEN/);
  assert.match(await refusal('mutation { add(id: 1) { id } }'), /^OUTCOME_UNKNOWN/);
});
