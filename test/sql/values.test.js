import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isPostgres, serveTables } from '../support/database.js';

// A driver's shifts show only away from UTC.
process.env.TZ = 'Pacific/Chatham';

const definition = () => `
  ${isPostgres() ? "create type mood as enum ('sad', 'so-so'); create domain cents as numeric(8, 2);" : ''}
  create table thing (
    id bigint primary key, price numeric(10, 2), huge ${isPostgres() ? 'numeric' : 'text'}, ratio double precision,
    day date, clock time, seen timestamp, sent timestamptz, is_new boolean, doc json, token uuid,
    ${
      isPostgres()
        ? 'mood mood, moods mood[], counts bigint[], prices cents[], times timestamptz[], photo bytea'
        : "mood text check (mood in ('sad', 'so-so')), moods json, counts json, prices json, times json, photo blob"
    }
  )`;
const FIELDS = `price: Decimal @, huge: Decimal, ratio: Float @, day: Date @, clock: Time @, seen: DateTime @, sent: DateTime @,
  isNew: Boolean @, doc: JSON, token: ID @, mood: Mood @, moods: [Mood], counts: [BigInt], prices: [Decimal], times: [DateTime], photo: String @`;
const SCHEMA = `
  enum Mood { SAD SO_SO }
  type Thing @table { id: BigInt! @filter ${FIELDS.replaceAll('@', '@filter @order')} }
  input NewThing { id: BigInt! ${FIELDS.replaceAll('@', '')} }
  type Query {
    thing(id: BigInt!): Thing @find
    things(where: ThingFilter, orderBy: [ThingOrder!], first: Int, after: String): ThingConnection! @list
    own: [Thing]
  }
  type Mutation { add(input: NewThing!): Thing @insert }`;
const resolvers = {
  Query: { own: (_root, _args, { db }) => db.selectFrom('thing').selectAll().orderBy('id').execute() },
};

const THING = {
  id: '9007199254740993',
  price: '19.90',
  huge: '12345678901234567890.123456789',
  ratio: 0.1 + 0.2,
  day: '2024-02-29',
  clock: '23:59:01.5',
  seen: '1999-12-31T23:59:59.999999Z',
  sent: '2024-06-01T00:00:00.000Z',
  isNew: false,
  doc: { a: [1, 'é😀', null], b: { c: true } },
  token: '123e4567-e89b-12d3-a456-426614174000',
  mood: 'SO_SO',
  moods: ['SAD', null],
  counts: ['-9223372036854775808', '1'],
  prices: ['0.1', '12.34'],
  times: ['2024-06-01T00:00:00.000001Z'],
  photo: 'AP8Q',
};
const ALL = Object.keys(THING).join(' ');
const ADD = `mutation ($input: NewThing!) { add(input: $input) { ${ALL} } }`;

for (const counts of [false, true]) {
  test(`every kind of value comes back as it went in, and finds its row (${counts ? 'db' : 'url'})`, async (t) => {
    const { data } = await serveTables(t, definition(), SCHEMA, { resolvers, counts });
    assert.deepEqual((await data(ADD, { input: THING })).add, THING);
    const empty = {
      ...Object.fromEntries(Object.keys(THING).map((name) => [name, null])),
      id: '9007199254740992',
    };
    assert.deepEqual((await data(ADD, { input: { id: empty.id } })).add, empty);
    assert.deepEqual((await data(`{ thing(id: 9007199254740993) { ${ALL} } }`)).thing, THING);
    if (!counts) assert.deepEqual((await data(`{ own { ${ALL} } }`)).own, [empty, THING]);

    const page =
      'query ($where: ThingFilter, $by: [ThingOrder!], $after: String) { things(where: $where, orderBy: $by, after: $after, first: 1) { nodes { id } pageInfo { endCursor } } }';
    for (const name of 'price ratio day clock seen sent isNew token mood photo'.split(' ')) {
      for (const operator of [{ eq: THING[name] }, { in: [THING[name]] }])
        assert.deepEqual(
          (await data(page, { where: { [name]: operator } })).things.nodes,
          [{ id: THING.id }],
          name,
        );
      const by = { [name]: 'ASC' };
      const after = (await data(page, { by })).things.pageInfo.endCursor;
      assert.deepEqual((await data(page, { by, after })).things.nodes, [{ id: empty.id }], name);
    }
  });
}

test('times compare as instants, however they were written', async (t) => {
  const { data, database } = await serveTables(t, definition(), SCHEMA, { resolvers });
  const times = [
    '2024-01-01 10:00:00.000002+00:00',
    '2024-01-01T12:00:00.000001+02:00',
    '2024-01-01 10:00:00Z',
    '2024-01-01T09:59:59.9999Z',
  ];
  await database.run(
    `insert into thing (id, sent) values ${times.map((time, id) => `(${id}, '${time}')`).join()}`,
  );
  await database.run(
    `insert into thing (id, doc) values (9, '{"n": [9007199254740993, 1.5, "12345678901234567890"]}')`,
  );
  const walked = [];
  for (let after, page; page?.pageInfo.hasNextPage ?? true; after = page.pageInfo.endCursor) {
    const query =
      'query ($after: String) { things(where: { sent: { gt: "2024-01-01T10:59:00+01:00" } }, orderBy: { sent: ASC }, first: 1, after: $after) { nodes { sent } pageInfo { hasNextPage endCursor } } }';
    page = (await data(query, { after })).things;
    walked.push(page.nodes[0].sent.slice(11));
  }
  assert.deepEqual(walked, ['09:59:59.9999Z', '10:00:00.000Z', '10:00:00.000001Z', '10:00:00.000002Z']);
  assert.deepEqual((await data('{ thing(id: 9) { doc } }')).thing.doc, {
    n: ['9007199254740993', 1.5, '12345678901234567890'],
  });
});

test('a value that would be changed by storing it is refused', async (t) => {
  const { refusal, database } = await serveTables(t, definition(), SCHEMA, { resolvers });
  for (const [input, message] of [
    [{ price: '1.005' }, /"input.price" may have at most 2 decimal places/],
    [{ id: '9223372036854775808' }, /"input.id" must be a whole number of at most 64 bits/],
    [{ id: 9007199254740994 }, /BigInt expects a value such as/],
    [{ day: '2023-02-29' }, /Date expects a value such as "2024-12-31"/],
    [{ seen: '2024-01-01T24:00:00Z' }, /DateTime expects/],
    [{ clock: '7 pm' }, /Time expects/],
    [{ photo: '%%' }, /"input.photo" must be base64/],
  ]) {
    const refused = await refusal(ADD, { input: Object.assign({ id: 1 }, input) });
    assert.match(refused, /^BAD_USER_INPUT/);
    assert.match(refused, message);
  }
  assert.deepEqual(await database.run('select id from thing'), []);
});

test("a resolver's own query may bind a boolean or a date", async (t) => {
  const own = async (_root, _args, { db }) => {
    await db
      .insertInto('thing')
      .values({ id: 1, is_new: true, sent: new Date(1e12) })
      .execute();
    await assert.rejects(db.selectFrom('thing').selectAll().where('id', '=', { a: 1 }).execute());
    return db.selectFrom('thing').selectAll().where('is_new', '=', true).execute();
  };
  const { data } = await serveTables(t, definition(), SCHEMA, { resolvers: { Query: { own } } });
  assert.deepEqual((await data('{ own { isNew sent } }')).own, [
    { isNew: true, sent: '2001-09-09T01:46:40.000Z' },
  ]);
});
