import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { sql } from 'graphfold/sql';
import { sql as raw } from 'kysely';
import { createDatabase, MUSIC, MUSIC_SCHEMA, serveTables } from '../support/database.js';
import { startPostgres } from '../support/postgres.js';
import { refusalOf } from '../support/project.js';
import { until } from '../support/server.js';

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
