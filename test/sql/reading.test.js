import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MUSIC, MUSIC_SCHEMA, serveTables } from '../support/database.js';
import { testOnEachPath } from '../support/paths.js';

const namesOf = ({ nodes }) => nodes.map(({ name }) => name);

testOnEachPath('each level takes one statement, however many parents it has', async (t, _serve, path) => {
  const { data, statements } = await serveTables(t, MUSIC, MUSIC_SCHEMA, { ...path, counts: true });
  const found = await data(`{ artists { name albums { title
    tracks(first: 2, orderBy: { name: DESC }) { totalCount nodes { name playlists { name } } } } } }`);
  const [pop, odd] = [{ name: 'Pop' }, { name: 'Odd' }];
  const album = (title, totalCount, ...nodes) => ({ title, tracks: { totalCount, nodes } });
  assert.deepEqual(found.artists, [
    {
      name: 'Abba',
      albums: [
        album('Arrival', 3, { name: 'Tiger', playlists: [pop] }, { name: 'Money', playlists: [pop, odd] }),
        album('Voyage', 1, { name: 'a_b', playlists: [pop] }),
      ],
    },
    { name: 'Björk', albums: [album('Post', 1, { name: 'Isobel', playlists: [odd] })] },
    { name: null, albums: [] },
  ]);
  assert.equal(statements.length, 5);
  assert.ok(statements.every(({ sql }) => !/secret_note|composer/.test(sql)));
});

test('only what is asked for is counted or read', async (t) => {
  const { data, statements } = await serveTables(t, MUSIC, MUSIC_SCHEMA, { counts: true });
  const counts = () => statements.map(({ sql }) => sql.includes('count('));
  const query =
    'query ($no: Boolean!) { tracks(first: 1) { ...F nodes { id } } } fragment F on TrackConnection { totalCount @skip(if: $no) }';
  await data(query, { no: true });
  assert.deepEqual(counts(), [false]);
  assert.equal((await data(query, { no: false })).tracks.totalCount, 6);
  assert.deepEqual(await data('{ playlists { tracks { totalCount } } }'), {
    playlists: [3, 0, 2].map((totalCount) => ({ tracks: { totalCount } })),
  });
  assert.deepEqual(counts(), [false, true]);
});

test('the count of one list comes with its page, and is right when the page is empty', async (t) => {
  const { data, statements } = await serveTables(t, MUSIC, MUSIC_SCHEMA, { counts: true });
  const { endCursor } = (await data('{ tracks { pageInfo { endCursor } } }')).tracks.pageInfo;
  for (const [args, expected] of [
    ['first: 2', [6, 2, 1]],
    ['where: { name: { eq: "None" } }', [0, 0, 1]],
    ['first: 0', [6, 0, 2]],
    ['offset: 6', [6, 0, 2]],
    [`after: "${endCursor}"`, [6, 0, 2]],
  ]) {
    const { totalCount, nodes } = (await data(`{ tracks(${args}) { totalCount nodes { id } } }`)).tracks;
    assert.deepEqual([totalCount, nodes.length, statements.length], expected, args);
  }
});

test('@find takes any unique key, and a bad id finds nothing', async (t) => {
  const { data, refusal, statements } = await serveTables(
    t,
    MUSIC,
    `${MUSIC_SCHEMA}
    type Entry @table(name: "playlist_track") { track: Track! @relation }
    extend type Query { entry(playlistId: Int!, trackId: ID!): Entry! @find }`,
    { counts: true },
  );
  assert.deepEqual(
    await data(
      '{ a: track(id: 2) { name } b: track(id: "1") { id album { title } } c: track(id: 99) { id } }',
    ),
    {
      a: { name: 'Tiger' },
      b: { id: '1', album: { title: 'Arrival' } },
      c: null,
    },
  );
  assert.equal(statements.length, 2);
  for (const id of ['abc', '', '1.5', '1 or 1=1', '9'.repeat(30), '4294967296', '\0', '\ud800'])
    assert.deepEqual(
      await data('query ($id: ID!) { track(id: $id) { id } artist(name: "Abba") { id } }', { id }),
      { track: null, artist: { id: '1' } },
    );
  assert.deepEqual(
    await data(
      '{ a: artist(id: 2) { name } b: artist(id: 2, name: "Abba") { id } entry(playlistId: 3, trackId: 5) { track { name } } }',
    ),
    {
      a: { name: 'Björk' },
      b: null,
      entry: { track: { name: 'Isobel' } },
    },
  );
  assert.equal(
    await refusal('{ artist(name: null) { id } }'),
    'BAD_USER_INPUT: Query.artist needs enough of these to tell one record: id, name.',
  );
  assert.equal(
    await refusal('{ entry(playlistId: 2, trackId: 5) { __typename } }'),
    'NOT_FOUND: There is no such Entry.',
  );
});

test('a filter treats its operands as text, and never widens by accident', async (t) => {
  const { data, refusal, statements } = await serveTables(t, MUSIC, MUSIC_SCHEMA, { counts: true });
  const query = 'query ($where: TrackFilter) { tracks(where: $where) { nodes { name } } }';
  for (const [where, names] of [
    [{ name: { contains: '%' } }, ['100% Love']],
    [{ name: { contains: '_' } }, ['a_b']],
    [{ name: { contains: '\\' } }, ['love\\me']],
    [{ name: { startsWith: 'love' } }, ['love\\me']],
    [{ name: { contains: 'Love' } }, ['100% Love']],
    [{ name: { eq: "x' or 'x' = 'x" } }, []],
    [{ id: { in: [] } }, []],
    [{ or: [] }, []],
    [{ composer: { ne: 'Benny' } }, ['a_b', 'love\\me']],
    [{ not: { composer: { in: ['Benny', 'Björk'] } } }, ['Tiger', 'a_b', 'Isobel']],
    [{ not: { album: {} } }, ['love\\me']],
    [{ album: { artist: { name: { gt: 'Abba' } } } }, ['Isobel']],
    [{ playlists: { every: { name: { eq: 'Pop' } }, some: {} } }, ['Tiger', 'a_b']],
    [{ id: { in: Array.from({ length: 100_000 }, (_, index) => index + 6) } }, ['love\\me']],
  ]) {
    assert.deepEqual(
      namesOf((await data(query, { where })).tracks),
      names,
      JSON.stringify(where).slice(0, 99),
    );
    assert.doesNotMatch(statements[0].sql, /Benny|love|'x'|Pop/i);
  }
  const deep = (levels) => (levels === 0 ? {} : { not: deep(levels - 1) });
  for (const [where, message] of [
    [{ name: { eq: null } }, 'where.name.eq is null. Leave it out, or use isNull.'],
    [{ or: [{ name: null }] }, 'where.or[0].name is null. Leave it out, or use isNull.'],
    [{ name: {} }, 'where.name is empty. Give it a condition, or leave it out.'],
    [{ id: { in: ['1', 'abc'] } }, 'where.id.in must be a whole number of at most 64 bits.'],
    [{ name: { contains: '\0' } }, 'where.name.contains holds a character that cannot be stored.'],
    [deep(20), 'A filter may have at most 16 levels.'],
    [
      { or: Array(200).fill({ id: { eq: 1 } }) },
      'A filter may have at most 300 parts. "in" takes a list of any length.',
    ],
    [{ or: Array(13).fill({ album: {} }) }, 'A filter may follow at most 12 relations.'],
  ])
    assert.equal(await refusal(query, { where }), `BAD_USER_INPUT: ${message}`);
});

test('the deepest filters that are allowed work in every kind of statement', async (t) => {
  const { data } = await serveTables(t, MUSIC, MUSIC_SCHEMA);
  const nest = (times, wrap) => (times === 0 ? { name: { eq: 'Tiger' } } : wrap(nest(times - 1, wrap)));
  const query = `query ($where: TrackFilter) {
    tracks(where: $where) { totalCount nodes { id } }
    artists { albums { tracks(where: $where) { totalCount nodes { id } } } }
  }`;
  const id = { gt: 0 };
  for (const [where, totalCount] of [
    [nest(6, (some) => ({ id, album: { tracks: { some } } })), 3],
    [nest(15, (inner) => ({ id, or: [{ id: { lt: 0 } }, inner] })), 1],
    [nest(14, (not) => ({ id, not })), 1],
  ]) {
    const { tracks, artists } = await data(query, { where });
    assert.deepEqual([tracks.totalCount, artists[0].albums[0].tracks], [totalCount, tracks]);
  }
});

test('paging has bounds, and a bad cursor is the fault of the client', async (t) => {
  const { data, refusal, logged } = await serveTables(
    t,
    MUSIC,
    `${MUSIC_SCHEMA} extend type Query { few(first: Int): [Track!] @list(max: 5) }`,
  );
  assert.deepEqual(namesOf((await data('{ tracks(last: 2, offset: 1) { nodes { name } } }')).tracks), [
    'a_b',
    'Isobel',
  ]);
  assert.deepEqual(
    await data(
      '{ artists(first: 1, offset: 1) { id } tracks(first: 0) { pageInfo { hasNextPage endCursor } } }',
    ),
    {
      artists: [{ id: '2' }],
      tracks: { pageInfo: { hasNextPage: true, endCursor: null } },
    },
  );
  for (const [args, message] of [
    ['first: 201', '"first" must be at most 200.'],
    ['offset: -1', '"offset" must be 0 or more.'],
    ['first: 25, last: 1', 'Give "first" or "last", not both.'],
    [
      'orderBy: { name: ASC, composer: ASC }',
      'Each item of orderBy must give one field, as ASC or DESC. Use a list for more.',
    ],
    [
      'orderBy: { name: null }',
      'Each item of orderBy must give one field, as ASC or DESC. Use a list for more.',
    ],
  ])
    assert.equal(await refusal(`{ tracks(${args}) { totalCount } }`), `BAD_USER_INPUT: ${message}`);
  assert.equal(
    await refusal('{ few { id } }'),
    'LIMIT_EXCEEDED: Query.few has more than 5 items. Ask for fewer.',
  );
  assert.equal((await data('{ few(first: 5) { id } }')).few.length, 5);

  const { endCursor } = (await data('{ tracks(first: 1) { pageInfo { endCursor } } }')).tracks.pageInfo;
  const [mark] = JSON.parse(Buffer.from(endCursor, 'base64url'));
  const forged = (...values) => Buffer.from(JSON.stringify([mark, ...values])).toString('base64url');
  const query =
    'query ($after: String, $by: [TrackOrder!]) { tracks(after: $after, orderBy: $by) { nodes { id } } }';
  const bad = 'BAD_USER_INPUT: "after" is not a cursor of this list in this order.';
  assert.equal(await refusal(query, { after: endCursor, by: { name: 'ASC' } }), bad);
  for (const after of ['', 'x', 'bnVsbA', forged(), forged(null), forged({}), forged(1, 2)])
    assert.equal(await refusal(query, { after }), bad);
  for (const value of ['abc', true, 1e300, 1.5, '\0'])
    assert.match((await refusal(query, { after: forged(value) })) ?? 'BAD_USER_INPUT', /^BAD_USER_INPUT/);
  assert.deepEqual(logged, []);
});

test('relations follow composite keys, named columns, views, and keys in both directions', async (t) => {
  const { data } = await serveTables(
    t,
    `create table "Shelf" ("Room" text, "No" int, label text, primary key ("Room", "No"));
    create table "order" (
      id serial primary key, room text, shelf_no int, "select" text, parent_id int references "order",
      foreign key (room, shelf_no) references "Shelf" ("Room", "No")
    );
    create table receipt (order_id int primary key references "order", total int not null);
    create table follows (fan int references "order", idol int references "order");
    create view shelf_load as select room, shelf_no, cast(count(*) as int) as orders from "order" group by 1, 2;
    insert into "Shelf" values ('a', 1, 'x'), ('a', 2, 'y'), ('b', 1, 'x');
    insert into "order" (room, shelf_no, "select", parent_id) values ('a', 2, 'x', null), ('b', 1, 'y', 1), ('a', 2, null, 1), ('a', null, null, null);
    insert into receipt values (2, 7);
    insert into follows values (1, 2), (1, 2), (1, 3), (3, 2)`,
    `type Shelf @table {
      room: String!  no: Int!
      orders(first: Int): [Order!]! @relation @filter
      load: Load @relation(via: ["room", "no"])
    }
    type Load @table(name: "shelf_load", key: ["room", "shelf_no"]) { orders: Int! }
    type Receipt @table { total: Int! }
    type Order @table {
      id: Int! @filter
      shelf: Shelf @relation
      alike: [Shelf!]! @relation(via: ["label"], references: ["select"])
      parent: Order @relation
      children: [Order!]! @relation
      receipt: Receipt @relation
      idols: [Order!]! @relation(through: "follows", via: ["fan"])
    }
    type Query { shelves(where: ShelfFilter): [Shelf!]! @list  orders(first: Int): [Order!]! @list }`,
  );
  assert.deepEqual((await data('{ shelves { no orders(first: 1) { id } load { orders } } }')).shelves, [
    { no: 1, orders: [], load: null },
    { no: 2, orders: [{ id: 1 }], load: { orders: 2 } },
    { no: 1, orders: [{ id: 2 }], load: { orders: 1 } },
  ]);
  assert.deepEqual(
    (await data('{ shelves(where: { orders: { none: { id: { gt: 2 } } } }) { room no } }')).shelves,
    [
      { room: 'a', no: 1 },
      { room: 'b', no: 1 },
    ],
  );
  const ids = (...all) => all.map((id) => ({ id }));
  assert.deepEqual(
    (
      await data(
        '{ orders(first: 2) { shelf { no } alike { room } parent { id } children { id } receipt { total } idols { id } } }',
      )
    ).orders,
    [
      {
        shelf: { no: 2 },
        alike: [{ room: 'a' }, { room: 'b' }],
        parent: null,
        children: ids(2, 3),
        receipt: null,
        idols: ids(2, 3),
      },
      {
        shelf: { no: 1 },
        alike: [{ room: 'a' }],
        parent: { id: 1 },
        children: [],
        receipt: { total: 7 },
        idols: [],
      },
    ],
  );
});

testOnEachPath(
  'an inherited argument filters the relations below it, and no other alias',
  async (t, _serve, path) => {
    const { data, refusal } = await serveTables(
      t,
      `create table film (id serial primary key);
    create table caption (film_id int references film, language text, title text not null, primary key (film_id, language));
    insert into film values (1), (2);
    insert into caption values (1, 'en', 'One'), (1, 'sv', 'Ett'), (2, 'en', 'Two')`,
      `type Film @table {
      id: Int!
      caption: Caption @relation
      captions(language: String @equals): [Caption!]! @relation @filter
      same: Film
    }
    type Caption @table { title: String! @filter  film: Film! @relation }
    type Query {
      films(where: FilmFilter, language: String @equals(inherit: true)): [Film!]! @list
      featured(lang: String @equals(column: "language", inherit: true)): Film
    }`,
      {
        ...path,
        resolvers: { Query: { featured: () => ({ id: 1 }) }, Film: { same: ({ id }) => ({ id }) } },
      },
    );
    const titles = (films) => films.map((film) => film.captions.map(({ title }) => title).join());
    const found = await data(`{
    en: films(language: "en") { ...F }  sv: films(language: "sv") { ...F }  all: films { ...F }
    own: films(language: "sv") { captions(language: "en") { title } }
    deep: films(language: "sv", where: { captions: { some: {} } }) { caption { film { same { ...F } } } }
    featured(lang: "sv") { caption { title } }
  } fragment F on Film { captions { title } }`);
    assert.deepEqual([found.en, found.sv, found.all, found.own].map(titles), [
      ['One', 'Two'],
      ['Ett', ''],
      ['One,Ett', 'Two'],
      ['One', 'Two'],
    ]);
    assert.deepEqual(titles(found.deep.map(({ caption }) => caption.film.same)), ['Ett']);
    assert.deepEqual(found.featured, { caption: { title: 'Ett' } });
    assert.equal(
      await refusal('{ films(language: null) { id } }'),
      'BAD_USER_INPUT: "language" is null. Leave it out to get all rows.',
    );
  },
);

test('relations with composite keys give the same with and without indexes', async (t) => {
  const tables = `
    create table team (tenant int, id int, primary key (tenant, id));
    create table member (
      tenant int, id int, team_id int, age int, primary key (tenant, id), foreign key (tenant, team_id) references team
    );
    create table guest (
      tenant int, team_id int, member_id int,
      foreign key (tenant, team_id) references team, foreign key (tenant, member_id) references member
    );
    insert into team values (1, 1), (1, 2), (2, 1);
    insert into member values (1, 1, 1, 30), (1, 2, 1, 20), (1, 3, 1, 10), (1, 4, null, 50), (2, 1, 1, 40);
    insert into guest values (1, 2, 1), (1, 2, 1), (1, 2, 3), (1, 2, 4), (2, 1, 1)`;
  const indexes = `create unique index own on member (tenant, team_id, id); create index link on guest (tenant, team_id)`;
  const args = '(where: MemberFilter, orderBy: MemberOrder, first: Int): MemberConnection! @filter';
  const schema = `
    type Team @table { id: Int! @filter  members${args} @relation  guests${args} @relation(through: "guest") }
    type Member @table { age: Int @filter @order }
    type Query { teams(where: TeamFilter): [Team!]! @list }`;
  const page = '(where: { age: { gt: 10 } }, orderBy: { age: ASC }, first: 1) { totalCount nodes { age } }';
  const of = (totalCount, ...ages) => ({ totalCount, nodes: ages.map((age) => ({ age })) });
  for (const definition of [tables, `${tables}; ${indexes}`]) {
    const { data } = await serveTables(t, definition, schema);
    assert.deepEqual((await data(`{ teams { members${page} guests${page} } }`)).teams, [
      { members: of(2, 20), guests: of(0) },
      { members: of(0), guests: of(2, 30) },
      { members: of(1, 40), guests: of(1, 40) },
    ]);
    const where =
      '{ or: [{ members: { some: { age: { lt: 20 } } } }, { guests: { some: { age: { gt: 40 } } } }] }';
    assert.deepEqual((await data(`{ teams(where: ${where}) { id } }`)).teams, [{ id: 1 }, { id: 2 }]);
  }
});

test('one operation may read only so much, and its lists count toward the cost', async (t) => {
  const options = { sql: { maxRows: 8, maxStatements: 3 }, limits: { cost: 150 }, batching: true };
  const { refusal, post, data } = await serveTables(t, MUSIC, MUSIC_SCHEMA, options);
  const lists = (count) =>
    `{ ${Array.from({ length: count }, (_, n) => `a${n}: artists(first: 1, offset: ${n}) { id }`).join(' ')} }`;
  for (let turn = 0; turn < 10; turn++) await data(lists(3));
  assert.equal(
    await refusal(lists(4)),
    'LIMIT_EXCEEDED: The operation needs too many statements; the limit is 3 (sql.maxStatements).',
  );
  assert.equal(
    await refusal('{ tracks(first: 6) { nodes { album { title } } } }'),
    'LIMIT_EXCEEDED: The operation needs too many rows; the limit is 8 (sql.maxRows).',
  );
  assert.equal(await refusal('{ tracks(first: 100) { nodes { id } } }'), undefined);
  for (const query of ['{ tracks(first: 200) { nodes { id } } }', '{ playlists { name } }'])
    assert.match(await refusal(query), /^LIMIT_EXCEEDED: .*limits\.cost/);

  const alike = (field) => ({ query: `{ track(id: 1) { ...F } } fragment F on Track { ${field} }` });
  assert.deepEqual((await post([alike('name'), alike('composer')])).body, [
    { data: { track: { name: 'Money' } } },
    { data: { track: { composer: 'Benny' } } },
  ]);
});
