import assert from 'node:assert/strict';
import { test } from 'node:test';
import { auth } from 'graphfold/auth';
import { cache } from 'graphfold/cache';
import { MUSIC, serveTables } from '../support/database.js';

const HINT = '@cacheControl(maxAge: 60)';
const SCHEMA = `
  type Artist @table ${HINT} { id: ID! @column(name: "artist_id")  name: String @filter  albums: AlbumConnection! @relation @filter }
  type Album @table(rows: "own") ${HINT} { title: String! @filter }
  type Track @table ${HINT} {
    name: String! @filter
    composer: String @auth @filter @order
    playlists: [Playlist!]! @relation(through: "playlist_track")
  }
  type Playlist @table ${HINT} { name: String! @filter  tracks: [Track!]! @relation(through: "playlist_track") @filter }
  type Entry @table(name: "playlist_track", rows: "listed") { trackId: Int! }
  extend type AlbumConnection @cacheControl(maxAge: 60)
  type Query {
    artist(id: ID!): Artist @find
    artists(where: ArtistFilter): ArtistConnection! @list
    tracks(where: TrackFilter, orderBy: [TrackOrder!]): [Track!]! @list
    playlists(where: PlaylistFilter): [Playlist!]! @list
  }
  type Mutation {
    rename(id: ID!, name: String): Artist @update
    removeArtist(id: ID!): Boolean @delete(type: "Artist")
    renameTrack(trackId: ID!, name: String): Boolean @update(type: "Track")
  }`;
const serveCached = (t) =>
  serveTables(t, MUSIC, SCHEMA, {
    plugins: [
      cache({ session: ({ user }) => user.id, publicWithCredentials: true }),
      auth({ user: (req) => ({ id: req.headers['x-user'] ?? '1' }) }),
    ],
    sql: { rows: { own: ({ context }) => ({ artistId: { eq: context.user.id } }), listed: () => true } },
    counts: true,
  });

test('whatever a rule or a guard has a say in is private to the cache', async (t) => {
  const { get, data } = await serveCached(t);
  const filtered =
    'query ($where: ArtistFilter) { artists(where: $where) { nodes { name } edges { cursor } pageInfo { hasNextPage } } }';
  for (const [query, scope, variables = {}] of [
    [filtered, 'public', { where: { name: { eq: 'Abba' } } }],
    [filtered, 'private', { where: { or: [{ albums: { some: {} } }] } }],
    ['{ artist(id: 1) { albums { totalCount } } }', 'private'],
    ['{ tracks { name } }', 'public'],
    ['{ tracks(orderBy: { composer: ASC }) { name } }', 'private'],
    ['{ tracks(where: { not: { composer: { isNull: true } } }) { name } }', 'private'],
    ['{ tracks { playlists { name } } }', 'private'],
  ]) {
    const { headers } = await get({ query, variables: JSON.stringify(variables) });
    assert.equal(headers.get('cache-control'), `max-age=60, ${scope}`, query);
  }
  for (const [user, name] of [
    ['1', 'Abba'],
    ['2', 'Björk'],
  ])
    assert.deepEqual(
      (await data(filtered, { where: { albums: { some: {} } } }, { 'x-user': user })).artists.nodes,
      [{ name }],
    );
});

test('a write evicts the counts and filters that it could change', async (t) => {
  const { data, statements } = await serveCached(t);
  const [other, count] = ['{ artist(id: 2) { id name } }', '{ artists { totalCount } }'];
  const listed = '{ playlists(where: { tracks: { some: { name: { eq: "New" } } } }) { name } }';
  for (const query of [other, count, listed]) await data(query);
  await data('mutation { rename(id: 1, name: "x") { id } }');
  await data(other);
  assert.equal(statements.length, 0);
  await data(count);
  await data('mutation { removeArtist(id: 3) renameTrack(trackId: 5, name: "New") }');
  assert.deepEqual(
    [await data(count), await data(listed)],
    [{ artists: { totalCount: 2 } }, { playlists: [{ name: 'Odd' }] }],
  );
});
