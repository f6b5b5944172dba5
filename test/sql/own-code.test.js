import assert from 'node:assert/strict';
import { test } from 'node:test';
import { graphql } from 'graphql';
import { DateTimeResolver } from 'graphql-scalars';
import { batch, createPubSub, graphfold, loadSchema } from 'graphfold';
import { auth } from 'graphfold/auth';
import { subgraph } from 'graphfold/federation';
import { sql } from 'graphfold/sql';
import { CamelCasePlugin } from 'kysely';
import { createDatabase, MUSIC, MUSIC_SCHEMA, serveTables } from '../support/database.js';
import { testOnEachPath } from '../support/paths.js';
import { plain } from '../support/project.js';

testOnEachPath("a user's resolver, middleware or batch gets whole rows", async (t, _serve, path) => {
  const { data } = await serveTables(
    t,
    MUSIC,
    `${MUSIC_SCHEMA} extend type Track { note: String  rank: Int } extend type TrackConnection { composers: [String] }`,
    {
      ...path,
      resolvers: {
        Track: {
          note: (track) => `${typeof track.id} ${track.track_id} ${track.secret_note}`,
          rank: batch((tracks) => tracks.map(({ name }) => name.length * 10 + tracks.length)),
        },
        Album: { __isTypeOf: (album) => 'title' in album },
        Playlist: { name: ({ name }) => name.toUpperCase() },
        TrackConnection: { composers: ({ nodes }) => nodes.map(({ composer }) => composer) },
      },
      middleware: {
        'Query.artists': async (resolve) => (await resolve()).filter(({ name }) => name?.startsWith('B')),
        'Album.title': (resolve, album) => `${resolve()} by ${album.artist_id}`,
      },
    },
  );
  assert.deepEqual(
    await data(`{ track(id: 2) { note album { __typename } } a: tracks(first: 2) { edges { node { rank } } } b: tracks(last: 2) { composers }
      artists { albums { title } } playlists { name } }`),
    {
      track: { note: 'string 2 two', album: { __typename: 'Album' } },
      a: { edges: [{ node: { rank: 52 } }, { node: { rank: 52 } }] },
      b: { composers: [null, 'Björk'] },
      artists: [{ albums: [{ title: 'Post by 2' }] }],
      playlists: [{ name: 'POP' }, { name: 'EMPTY' }, { name: 'ODD' }],
    },
  );
});

test('a policy gets the whole row, whichever plugin comes first', async () => {
  const { url } = await createDatabase(MUSIC);
  const typeDefs =
    'type Track @table { name: String @auth(policy: "noted") } type Query { track(trackId: ID!): Track @find }';
  const guard = auth({ user: () => ({}), policies: { noted: ({ parent }) => parent.secret_note === 'one' } });
  const tables = sql({ url });
  const endpoints = await Promise.all(
    [
      [guard, tables],
      [tables, guard],
    ].map((plugins) => graphfold({ typeDefs, plugins })),
  );
  for (const endpoint of endpoints) {
    const { data } = await endpoint.execute({
      query: '{ a: track(trackId: 1) { name } b: track(trackId: 2) { name } }',
    });
    assert.deepEqual(plain(data), { a: { name: 'Money' }, b: { name: null } });
    await endpoint.close();
  }
});

test("a resolver may return rows: the table's, renamed ones, or just their keys", async (t) => {
  const Query = {
    raw: (_root, _args, { db }) =>
      db
        .withoutPlugins()
        .selectFrom('track')
        .selectAll()
        .where('track_id', '<', 3)
        .orderBy('track_id')
        .execute(),
    camel: (_root, _args, { db }) =>
      db.selectFrom('track').selectAll().where('trackId', '<', 3).orderBy('trackId').execute(),
    keys: () => [{ id: '1' }, { track_id: 2 }],
    gone: () => ({ id: 99 }),
  };
  const { data, refusal, statements } = await serveTables(
    t,
    MUSIC,
    `${MUSIC_SCHEMA} extend type Query { raw: [Track] camel: [Track] keys: [Track] gone: Track }`,
    { resolvers: { Query }, kysely: { plugins: [new CamelCasePlugin()] } },
  );
  for (const field of ['raw', 'camel', 'keys']) {
    assert.deepEqual((await data(`{ rows: ${field} { id name composer album { title } } }`)).rows, [
      { id: '1', name: 'Money', composer: 'Benny', album: { title: 'Arrival' } },
      { id: '2', name: 'Tiger', composer: null, album: { title: 'Arrival' } },
    ]);
    assert.equal(statements.length, 2);
  }
  assert.equal(await refusal('{ gone { name } }'), 'NOT_FOUND: There is no such Track.');
});

test("the user's own context.db, scalar and enum values stay", async (t) => {
  const { data } = await serveTables(
    t,
    "create table post (id int primary key, at timestamptz, state text, kind text); insert into post values (1, '2024-01-01 00:00:00Z', 'live', 'a b')",
    `scalar DateTime  enum State { LIVE DRAFT }  enum Kind { SPACED @column(name: "a b") }
    type Post @table { at: DateTime @filter  state: State @filter  kind: Kind @filter }
    type Query { db: String  posts(where: PostFilter): [Post!]! @list }`,
    {
      context: () => ({ db: 'mine' }),
      resolvers: {
        DateTime: DateTimeResolver,
        State: { LIVE: 'live', DRAFT: 'draft' },
        Query: { db: (_root, _args, { db }) => db },
      },
    },
  );
  assert.deepEqual(
    await data(
      '{ db posts(where: { at: { eq: "2024-01-01T01:00:00+01:00" }, state: { in: LIVE }, kind: { eq: SPACED } }) { at state kind } }',
    ),
    {
      db: 'mine',
      posts: [{ at: '2024-01-01T00:00:00.000Z', state: 'LIVE', kind: 'SPACED' }],
    },
  );
});

test('tables serve a subgraph, a subscription and another server', async (t) => {
  const pubsub = createPubSub();
  const database = await createDatabase(MUSIC);
  const { data, endpoint } = await serveTables(
    t,
    database,
    `${MUSIC_SCHEMA} extend type Track @key(fields: "id") type Subscription { played: Track }`,
    {
      plugins: [subgraph()],
      resolvers: {
        Subscription: { played: { subscribe: () => pubsub.subscribe('played'), resolve: (id) => ({ id }) } },
      },
      sql: { maxStatements: 2 },
    },
  );
  assert.deepEqual(
    await data(
      '{ _entities(representations: [{ __typename: "Track", id: "5" }]) { ... on Track { name } } }',
    ),
    { _entities: [{ name: 'Isobel' }] },
  );

  const events = await endpoint.subscribe({ query: 'subscription { played { album { title } } }' });
  for (const [id, title] of [
    [1, 'Arrival'],
    [4, 'Voyage'],
    [5, 'Post'],
  ]) {
    await pubsub.publish('played', id);
    assert.deepEqual(plain((await events.next()).value), { data: { played: { album: { title } } } });
  }

  const plugin = sql({ url: database.url });
  const schema = await loadSchema({ typeDefs: MUSIC_SCHEMA, plugins: [plugin] });
  t.after(() => plugin.onClose());
  const result = await graphql({
    schema,
    source: '{ track(id: 5) { album { artist { name } } } }',
    contextValue: {},
  });
  assert.deepEqual(plain(result), { data: { track: { album: { artist: { name: 'Björk' } } } } });
});
