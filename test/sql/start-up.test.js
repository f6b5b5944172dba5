import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { auth } from 'graphfold/auth';
import { sql } from 'graphfold/sql';
import { run } from '../support/cli.js';
import { createDatabase, MUSIC, tableProblemsOf } from '../support/database.js';
import { makeProject, problemsOf, refusalOf, writeFiles } from '../support/project.js';

const at = (message, ...places) => [message, ...places.map((place) => `schema/a.graphql:${place}`)];
const TABLES = `${MUSIC};
  create table duet (id int primary key, first_id int references artist, second_id int references artist, "fee" text, "FE_E" text);
  create table log (line text);
  create view names as select name from artist`;

test('what the database lacks is reported with its place, all in one run', async () => {
  const schema = `type Artst @table { name: String }
type Track @table {
  nam: String
  name: Int
  composer: String!
  album: Album! @relation
  artists: [Artist!]! @relation
}
type Album @table { title: String }
type Artist @table { name: String  duets: [Duet!]! @relation  album: Album @relation }
type Duet @table { f_e_e: String }
type Log @table { line: String }
type Names @table { name: String }
type Query { album(title: String!): Album @find }
type Mutation {
  change(title: String!): Album @update
  add(titel: String!): Album @insert
}`;
  const found = await tableProblemsOf(TABLES, schema);
  assert.deepEqual(
    found.map(([message, ...places]) => [message.replace(/is TEXT/, 'is text'), ...places]).sort(),
    [
      at('The database has no table "Artst".', '1:12'),
      at('The table "track" has no column "nam".', '3:3'),
      at('Track.name is of type Int, but its column "name" is text.', '4:9'),
      at('Track.composer is non-null, but its column "composer" may be NULL.', '5:13'),
      at('Track.album is non-null, but its column "album_id" may be NULL.', '6:10'),
      at('Track.artists has no foreign key from "artist" to "track" to follow.', '7:23'),
      at('Artist.duets could follow 2 foreign keys from "duet" to "artist".', '10:52'),
      at('Artist.album could find more than one Album.', '10:76'),
      at('The table "duet" has more than one column like "f_e_e": "fee" and "FE_E".', '11:20'),
      at('The table "log" has no primary key, so Log has no order to page by.', '12:10'),
      at('The view "names" has no primary key, so Names has no order to page by.', '13:12'),
      at('Query.album could find more than one row.', '14:43'),
      at('Mutation.change has no key to find its row by.', '16:33'),
      at('The table "album" has no column "titel".', '17:7'),
    ].sort(),
  );
});

test('a directive that could have no effect, or could leak, stops start-up without a database', async () => {
  const schema = `type Track @table(rows: "owm") {
  id: ID! @filter @auth(policy: "p")
  tags: [String] @order
  album: Album
}
type Album @table @auth(policy: "p") { title: String }
type Plain { a: Int @filter  b: Track @relation }
input Odd { nme: StringFilter  id: Like }
input Like { like: String }
type Query {
  a: Track @list
  b(frist: Int, after: String, last: Int = 9): [Track] @list(max: 5)
  c(where: TrackFilter): AlbumConnection @find
  d(where: Odd): [Track] @list
  e: AlbumConnection @list
  f: Track @insert
  g(x: Int @equals): Int
}`;
  const plugins = [
    auth({ policies: { p: () => true } }),
    sql({ url: 'file:absent.db', rows: { own: () => true } }),
  ];
  const opaque = (name) =>
    `This @auth judges one record at a time, so a count, filter or order would reveal ${name} in spite of it.`;
  assert.deepEqual(
    (await problemsOf({ 'schema/a.graphql': schema }, { plugins })).sort(),
    [
      at('There is no rule "owm".', '1:12'),
      at('No type uses the rule "own".'),
      at(opaque('Track.id'), '2:19'),
      at('@order on Track.tags would have no effect: [String] has no order.', '3:18'),
      at('Nothing resolves Track.album, which leads to another table.', '4:3'),
      at(opaque('Album'), '6:19'),
      at('@filter on Plain.a would have no effect: Plain has no @table.', '7:21'),
      at('Plain.b has @relation, but Plain has no @table.', '7:39'),
      at('Track has no field "nme" to filter or order by.', '8:13'),
      at('Like.like is not an operator.', '9:14'),
      at('Query.a has @list, but returns Track.', '11:12'),
      at('The argument "frist" of Query.b would have no effect.', '12:5'),
      at('The argument "after" of Query.b would have no effect.', '12:17'),
      at('The argument "last" of Query.b has a default above the maximum of 5.', '12:32'),
      at('Query.c has @find, but returns AlbumConnection.', '13:42'),
      at('Query.f has @insert, but is not a field of the mutation type.', '16:12'),
      at('@equals on Query.g(x:) would have no effect.', '17:12'),
    ].sort(),
  );
});

test('a ruled table may be missing from a relation to one, and a filter needs marked fields', async () => {
  const schema =
    'type Artist @table(rows: "own") { name: String }\ntype Album @table { artist: Artist! @relation }\ntype Query { a: [Album] @list }';
  assert.deepEqual(await tableProblemsOf(MUSIC, schema, { rows: { own: () => true } }), [
    at('Album.artist is non-null, but the rule of Artist may hide the row.', '2:29'),
  ]);
  assert.deepEqual(
    await tableProblemsOf(
      MUSIC,
      'type Album @table { title: String }\ntype Query { a(orderBy: AlbumOrder): [Album] @list }',
    ),
    [at('The schema needs AlbumOrder, but no field of Album has @order.', '1:6')],
  );
});

test('a missing plugin, a bad option and a missing file each say what to do', async () => {
  const files = { 'schema/a.graphql': 'type Album @table { title: String } type Query { a: [Album] @list }' };
  assert.match((await refusalOf(files)).message, /add sql\(\) from "graphfold\/sql"/);
  assert.throws(() => sql({ url: undefined }), /needs either "url" or "db"/);
  assert.throws(
    () => sql({ url: 'mysql://ann:secret@localhost' }),
    (error) => /must start with file:/.test(error.message) && !/secret/.test(error.message),
  );
  assert.throws(() => sql({ uri: 'file:a.db' }), /Did you mean url/);
  const path = join(makeProject(), 'absent.db');
  assert.match(
    (await refusalOf(files, { plugins: [sql({ url: `file:${path}` })] })).message,
    /There is no SQLite database at/,
  );
  assert.equal(existsSync(path), false);
});

test('print, types and check need no database, and check --database reads it', async () => {
  const folder = makeProject({
    'schema/a.graphql': `type Album @table { title: String! @filter @order  price: Decimal }
      type Query { albums(where: AlbumFilter, first: Int): AlbumConnection! @list }`,
    'graphfold.config.mjs':
      "import { sql } from 'graphfold/sql'; export default { plugins: [sql({ url: process.env.URL })] };",
  });
  const { stdout } = await run(folder, ['print']);
  assert.deepEqual(
    [...stdout.matchAll(/^(?:type|input|enum|scalar) (\w+)/gm)].map(([, name]) => name).sort(),
    ['Album', 'AlbumConnection', 'AlbumEdge', 'AlbumFilter', 'Decimal', 'PageInfo', 'Query', 'StringFilter'],
  );
  assert.equal((await run(folder, ['types'])).code, 0);
  assert.match(readFileSync(join(folder, 'resolvers/_types.ts'), 'utf8'), /"db": .*Database[^]*AlbumFilter/);
  assert.equal((await run(folder, ['check'], { URL: 'file:absent.db' })).code, 0);
  const checked = await run(folder, ['check', '--database'], { URL: (await createDatabase(MUSIC)).url });
  assert.equal(checked.code, 1);
  assert.match(
    checked.stderr + checked.stdout,
    /The table "album" has no column "price"\.\n {2}schema\/a\.graphql:1:52/,
  );
});

test('diff sees the generated types, in a folder as in a printed file', async () => {
  const schema = (mark) => `type Album @table { title: String! @filter  year: Int ${mark} }
    type Query { albums(where: AlbumFilter): [Album!]! @list }`;
  const folder = makeProject({
    'old/a.graphql': schema('@filter'),
    'schema/a.graphql': schema(''),
    'graphfold.config.mjs':
      "import { sql } from 'graphfold/sql'; export default { plugins: [sql({ url: process.env.URL })] };",
  });
  writeFiles(folder, { 'old.graphql': (await run(folder, ['print', '--schema', 'old'])).stdout });
  for (const old of ['old', 'old.graphql']) {
    const { stdout, code } = await run(folder, ['diff', old]);
    assert.deepEqual(
      [code, stdout.match(/^breaking: .*/gm).sort()],
      [1, ['breaking: AlbumFilter.year was removed.', 'breaking: IntFilter was removed.']],
    );
  }
});
