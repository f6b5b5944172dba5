// The tests of test/sql run on SQLite, and again on PostgreSQL when TEST_POSTGRES names a server.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { sql } from 'graphfold/sql';
import { Kysely, PostgresDialect, SqliteDialect } from 'kysely';
import Libsql from 'libsql';
import pg from 'pg';
import { makeProject, problemsOf } from './project.js';
import { serve } from './server.js';

export const isPostgres = () => process.env.TEST_POSTGRES !== undefined;

async function onPostgres(url, text) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text)).rows;
  } finally {
    await client.end();
  }
}

/** `definition` is PostgreSQL's SQL, of which only `serial` is changed for SQLite. */
export async function createDatabase(definition) {
  if (isPostgres()) {
    const name = `test_${randomUUID().replaceAll('-', '')}`;
    await onPostgres(`${process.env.TEST_POSTGRES}/postgres`, `create database ${name}`);
    const url = `${process.env.TEST_POSTGRES}/${name}`;
    await onPostgres(url, definition);
    const dialect = () =>
      new PostgresDialect({ pool: new pg.Pool({ connectionString: url }).on('error', () => {}) });
    return { url, dialect, run: (text) => onPostgres(url, text) };
  }
  const path = join(makeProject(), 'test.db');
  const file = new Libsql(path);
  file.exec(`begin; ${definition.replaceAll(/\bserial\b/g, 'integer')}; commit`);
  const dialect = () => new SqliteDialect({ database: new Libsql(path) });
  return { url: `file:${path}`, dialect, run: async (text) => file.prepare(text).all() };
}

/** Keeps everyone else from writing, as a migration does. Gives the function that lets go. */
export async function lockedOut({ url }, table) {
  if (!isPostgres()) {
    const other = new Libsql(url.slice('file:'.length));
    other.exec('pragma busy_timeout = 1000; begin immediate');
    return async () => void other.exec('commit');
  }
  const other = new pg.Client(url);
  await other.connect();
  await other.query(`begin; lock table ${table}`);
  return () => other.query('commit').then(() => other.end());
}

/** With `counts`, it runs on a Kysely of the test's own, whose statements gather in `statements`. */
export async function serveTables(t, definition, typeDefs, given = {}) {
  const { sql: settings, plugins = [], counts, kysely, ...options } = given;
  const database = typeof definition === 'string' ? await createDatabase(definition) : definition;
  const statements = [];
  const db =
    (counts || kysely) &&
    new Kysely({ dialect: database.dialect(), log: ({ query }) => void statements.push(query), ...kysely });
  const plugin = sql({ ...(db ? { db } : { url: database.url }), ...settings });
  const server = await serve(t, { typeDefs, plugins: [...plugins, plugin], ...options });
  t.after(async () => {
    await server.endpoint.close();
    if (db) await db.destroy();
  });
  const data = async (...request) => {
    statements.length = 0;
    const body = await server.ask(...request);
    assert.deepEqual([body.errors, server.logged], [undefined, []]);
    return body.data;
  };
  const refusal = async (...request) => {
    const { errors } = await server.ask(...request);
    return errors && `${errors[0].extensions.code}: ${errors[0].message}`;
  };
  return { ...server, database, statements, data, refusal };
}

export async function tableProblemsOf(definition, schema, settings, options) {
  const { url } = await createDatabase(definition);
  return problemsOf(
    { 'schema/a.graphql': schema },
    { ...options, plugins: [...(options?.plugins ?? []), sql({ url, ...settings })] },
  );
}

export const MUSIC = `
  create table artist (artist_id serial primary key, name text unique);
  create table album (album_id serial primary key, title text not null, artist_id int not null references artist);
  create index album_by_artist on album (artist_id);
  create table track (
    track_id serial primary key, name text not null, composer text, album_id int references album, secret_note text
  );
  create table playlist (playlist_id serial primary key, name text not null);
  create table playlist_track (
    playlist_id int references playlist, track_id int references track, primary key (playlist_id, track_id)
  );
  insert into artist (name) values ('Abba'), ('Björk'), (null);
  insert into album (title, artist_id) values ('Arrival', 1), ('Voyage', 1), ('Post', 2);
  insert into track (name, composer, album_id, secret_note) values
    ('Money', 'Benny', 1, 'one'), ('Tiger', null, 1, 'two'), ('100% Love', 'Benny', 1, null),
    ('a_b', 'Agnetha', 2, null), ('Isobel', null, 3, null), ('love\\me', 'Björk', null, null);
  insert into playlist (name) values ('Pop'), ('Empty'), ('Odd');
  insert into playlist_track values (1, 1), (1, 2), (1, 4), (3, 1), (3, 5)`;

const PAGING = 'after: String, last: Int, before: String, offset: Int';

export const MUSIC_SCHEMA = `
  type Artist @table {
    id: ID! @column(name: "artist_id") @filter
    name: String @filter @order
    albums: [Album!]! @relation @filter
  }
  type Album @table {
    title: String! @filter
    artist: Artist! @relation @filter
    tracks(where: TrackFilter, orderBy: [TrackOrder!], first: Int = 5, ${PAGING}): TrackConnection! @relation @filter
  }
  type Track @table {
    id: ID! @column(name: "track_id") @filter
    name: String! @filter @order
    composer: String @filter @order
    album: Album @relation @filter
    playlists: [Playlist!]! @relation(through: "playlist_track") @filter
  }
  type Playlist @table {
    name: String! @filter
    tracks(orderBy: [TrackOrder!], first: Int): TrackConnection! @relation(through: "playlist_track")
  }
  type Query {
    track(id: ID!): Track @find
    artist(id: ID, name: String): Artist @find
    artists(where: ArtistFilter, first: Int, offset: Int): [Artist!]! @list
    playlists: [Playlist!]! @list
    tracks(where: TrackFilter, orderBy: [TrackOrder!], first: Int = 25, ${PAGING}): TrackConnection! @list(max: 200)
  }`;
