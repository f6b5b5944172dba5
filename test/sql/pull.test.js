import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { run, runNode, startServer } from '../support/cli.js';
import { createDatabase, isPostgres, MUSIC } from '../support/database.js';
import { makeProject, REPOSITORY, writeFiles } from '../support/project.js';

const NO_URL = { DATABASE_URL: undefined };

/** A project, after one `pull` that had nothing to complain of. */
async function pulled(definition, flags = [], files = {}) {
  const database = await createDatabase(definition);
  const folder = makeProject(files);
  const pull = (...more) => run(folder, ['pull', database.url, ...more], NO_URL);
  const { code, stdout, stderr } = await pull(...flags);
  assert.deepEqual([code, stderr], [0, '']);
  const read = (name) =>
    readFileSync(join(folder, name.includes('.') ? name : `schema/${name}.graphql`), 'utf8');
  return { database, folder, pull, stdout, read, files: () => readdirSync(join(folder, 'schema')).sort() };
}

async function dataOf(t, folder, query, command = ['serve'], variables) {
  const server = await startServer(t, folder, [join(REPOSITORY, 'dist/cli/main.js'), ...command], NO_URL);
  const { data, errors } = await server.ask(query, variables);
  assert.deepEqual([errors, server.output.stderr], [undefined, '']);
  return data;
}

const fieldsIn = (text) => [...text.matchAll(/^ {2}(\w+)[(:]/gm)].map(([, name]) => name);

describe('pull', { concurrency: 2 }, () => {
  test('a file for each table and a config make a working API', async (t) => {
    const { folder, stdout, read, files } = await pulled(MUSIC);
    assert.deepEqual(files(), ['album.graphql', 'artist.graphql', 'playlist.graphql', 'track.graphql']);
    assert.equal(
      read('album'),
      `type Album @table {
  id: ID! @column(name: "album_id") @filter @order
  title: String! @filter @order
  artistId: ID! @filter

  artist: Artist! @relation @filter
  tracks(
    where: TrackFilter, orderBy: [TrackOrder!]
    first: Int = 25, after: String, last: Int, before: String, offset: Int
  ): TrackConnection! @relation @filter
}

extend type Query {
  album(id: ID!): Album @find
  albums(
    where: AlbumFilter, orderBy: [AlbumOrder!]
    first: Int = 25, after: String, last: Int, before: String, offset: Int
  ): AlbumConnection! @list
}
`,
    );
    assert.match(stdout, /Joined Playlist and Track through "playlist_track"/);
    assert.match(stdout, /Whoever reaches this API can read every row/);
    const query = `{
      artistByName(name: "Björk") { albums { nodes { tracks { nodes { name playlists { nodes { name } } } } } } }
      tracks(last: 1, orderBy: [{ name: DESC }], where: { album: { title: { eq: "Arrival" } } }) { totalCount nodes { id } }
      __schema { mutationType { name } }
    }`;
    const isobel = { name: 'Isobel', playlists: { nodes: [{ name: 'Odd' }] } };
    assert.deepEqual(await dataOf(t, folder, query, ['dev']), {
      artistByName: { albums: { nodes: [{ tracks: { nodes: [isobel] } }] } },
      tracks: { totalCount: 3, nodes: [{ id: '3' }] },
      __schema: { mutationType: null },
    });
  });

  test('every kind of relation gets a name and leads to the right rows', async (t) => {
    const { folder, read } = await pulled(`
      create table people (id int primary key, parent_id int references people, heir_id int unique references people);
      create table profiles (person_id int primary key references people, bio text);
      create table messages (id int primary key, sender_id int not null references people, recipient int references people);
      create table follows (follower_id int references people, followee_id int references people);
      create table shelves (room text, number int, primary key (room, number));
      create table boxes (id int primary key, room text, number int, foreign key (room, number) references shelves);
      create table box_owners (id serial primary key, box_id int references boxes, person_id int references people, unique (box_id, person_id));
      insert into people values (1, null, null), (2, 1, 1);
      insert into profiles values (2, 'Two');
      insert into messages values (7, 1, 2);
      insert into follows values (1, 2);
      insert into shelves values ('hall', 1), ('hall', 2);
      insert into boxes values (5, 'hall', 2);
      insert into box_owners (box_id, person_id) values (5, 1)`);
    assert.deepEqual(fieldsIn(read('message')), [
      'id',
      'senderId',
      'recipientId',
      'sender',
      'recipient',
      'message',
      'messages',
    ]);
    const query = `{
      one: person(id: 1) {
        children { nodes { id } } personByHeir { id } profile { bio } followees { nodes { id } } followers { totalCount }
        messagesBySender { nodes { recipient { profile { bio } parent { id } heir { id } } } } messagesByRecipient { totalCount }
        boxes { nodes { shelf { number } } }
      }
      shelf(room: "hall", number: 2) { boxes { nodes { people { nodes { id } } } } }
    }`;
    assert.deepEqual(await dataOf(t, folder, query), {
      one: {
        children: { nodes: [{ id: '2' }] },
        personByHeir: { id: '2' },
        profile: null,
        followees: { nodes: [{ id: '2' }] },
        followers: { totalCount: 0 },
        messagesBySender: {
          nodes: [{ recipient: { profile: { bio: 'Two' }, parent: { id: '1' }, heir: { id: '1' } } }],
        },
        messagesByRecipient: { totalCount: 0 },
        boxes: { nodes: [{ shelf: { number: '2' } }] },
      },
      shelf: { boxes: { nodes: [{ people: { nodes: [{ id: '1' }] } }] } },
    });
  });

  test('names that clash, or are no names at all, stay text', async (t) => {
    const tables = [
      'purchase',
      'purchase_order',
      'user',
      'users',
      'query',
      'page_info',
      'string',
      'sheep',
      'con',
    ];
    const odd = ['../../evil', '2024 sales', '__proto__', '顧客', 'Straße', 'a""b\n#c', 'resolvers'];
    const { folder, files, read, stdout } = await pulled(`
      ${[...tables, ...odd].map((name) => `create table "${name}" (id int primary key);`).join('\n')}
      create table odd (
        id int primary key, "and" int, "__typename" text, "1st" text, "名前" text, "住所" text, "a_b" text, "aB" text,
        "x"" } type Y {\n" text, "constructor" text, "to_string" text, "then" text, "password\n  leak: Int" text
      );
      insert into odd values (1, 2, 'a', 'b', 'c', 'd', 'e', 'f', 'g', 'h', 'i', 'j', 'k');
      insert into "顧客" values (8)`);
    assert.deepEqual(
      files().map((name) => name.replace('.graphql', '')),
      `2024-sale abc con-table evil odd page-info-record proto purchase-order-record purchase query-record resolver sheep strasse
      string-record table user-record user`.split(/\s+/),
    );
    assert.deepEqual(fieldsIn(read('sheep')), ['id', 'sheep', 'allSheep']);
    assert.match(stdout, /Named the type of "purchase_order" PurchaseOrderRecord/);
    const query = `query ($order: [OddOrder!]) {
      odds(where: { andValue: { eq: 2 }, constructorValue: { eq: "h" } }, orderBy: $order) {
        nodes { andValue typename _1st column5 column6 aB aBValue xTypeY constructorValue toStringValue then }
      }
      tables { nodes { id } } _2024Sales { totalCount } purchaseOrders { totalCount } allABC { totalCount }
    }`;
    const data = await dataOf(t, folder, query, ['serve'], { order: [{ id: 'ASC' }] });
    assert.deepEqual(Object.values(data.odds.nodes[0]), [2, ...'abcdefghij'.split('')]);
    assert.deepEqual(data.tables.nodes, [{ id: '8' }]);
    assert.doesNotMatch(read('odd'), /^\s*leak/m);
  });

  test('enums, wide numbers, lists and comments', async (t) => {
    const labels = `'in progress', 'PG-13', '+', '-', '', '3d', 'a', 'A'`;
    const { folder, read } = await pulled(
      isPostgres()
        ? `create type task_state as enum (${labels});
          create table task (id int primary key, state task_state not null, size bigint, tags text[]);
          create table step (id int primary key, states task_state[]);
          comment on table task is 'To "do"'; comment on column task.size is E'In\\nbytes';
          insert into task values (1, '-', 5000000000, '{x}'), (2, 'A', null, null)`
        : `create table task (id int primary key, state text not null check (state in (${labels})), size integer, tags json);
          insert into task values (1, '-', 5000000000, '["x"]'), (2, 'A', null, null)`,
    );
    const query = `{ tasks { nodes { state size tags } } __type(name: "TaskState") { enumValues { name } } }`;
    const data = await dataOf(t, folder, query);
    assert.deepEqual(data.tasks.nodes, [
      { state: 'VALUE_4', size: '5000000000', tags: ['x'] },
      { state: 'A_2', size: null, tags: null },
    ]);
    assert.equal(
      data.__type.enumValues.map(({ name }) => name).join(' '),
      'IN_PROGRESS PG_13 VALUE_3 VALUE_4 EMPTY _3D A A_2',
    );
    if (isPostgres())
      assert.match(read('task'), /^"To \\"do\\""\ntype Task [^]* {2}"In\\nbytes"\n {2}size: BigInt /);
  });

  test('a secret is no field, filter, argument or part of a cursor', async (t) => {
    const { folder, read, stdout, files, pull } = await pulled(`
      create table account (
        id int primary key, "passwordHash" text, api_key text unique, password_changed_at timestamp, secretary text, input_tokens int
      );
      create table invite (token text primary key, email text not null unique);
      create table visit (id int primary key, invited text references invite);
      create table sessions (id text primary key, account_id int references account);
      insert into invite values ('hunter2', 'a@example.com');
      insert into sessions values ('hunter2', null)`);
    assert.deepEqual(fieldsIn(read('account')), [
      'id',
      'passwordChangedAt',
      'secretary',
      'inputTokens',
      'account',
      'accounts',
    ]);
    assert.match(read('account'), /^ {2}# passwordHash: String\n {2}# apiKey: String\n}/m);
    assert.match(read('visit'), /# invitedToken: ID/);
    assert.match(stdout, /Commented out "passwordHash", "api_key" in "account"/);
    assert.match(stdout, /Skipped "sessions": the key looks like a secret/);
    assert.ok(!files().includes('session.graphql'));

    assert.equal((await pull('--table', 'sessions')).code, 0);
    assert.doesNotMatch(read('session'), /Connection|@find/);
    const { invites, sessions } = await dataOf(
      t,
      folder,
      '{ invites { edges { cursor } } sessions { accountId } }',
    );
    const cursor = Buffer.from(invites.edges[0].cursor, 'base64url').toString();
    assert.deepEqual([cursor.includes('a@example.com'), cursor.includes('hunter2')], [true, false]);
    assert.deepEqual(sessions, [{ accountId: null }]);
  });

  test('what has no key is skipped until one is declared', async (t) => {
    const { folder, stdout, pull } = await pulled(`${MUSIC};
      create view credits as select track_id, composer from track;
      create table log (line text);
      create table schema_migrations (version text primary key)`);
    assert.match(stdout, /Skipped "credits": a view has no key.* --key/);
    assert.match(stdout, /Skipped "log": no primary key.* --key/);
    assert.match(stdout, /Skipped "schema_migrations": a tool's own/);
    assert.match((await pull('--key', 'credits=composer')).stderr, /"composer" is no key of "credits"/);
    assert.equal((await pull('--key', 'credits=track_id')).code, 0);
    assert.deepEqual(await dataOf(t, folder, '{ credit(trackId: 4) { composer } }'), {
      credit: { composer: 'Agnetha' },
    });
  });

  test('later tables are related to types that were renamed, moved and ruled', async (t) => {
    const { folder, database, read, files, pull } = await pulled(MUSIC, [
      '--table',
      'artist',
      '--table',
      'Track',
    ]);
    assert.doesNotMatch(read('artist') + read('track'), /@relation/);
    rmSync(join(folder, 'schema/artist.graphql'));
    const own =
      'type Singer @table(name: "artist", rows: "first") { name: String albums: Int @column(name: "artist_id") }';
    writeFiles(folder, {
      'schema/people/own.gql': own,
      'schema/playlist.graphql': '# Not for this API.\n',
      'graphfold.config.ts': `import { sql } from 'graphfold/sql';
        export default { plugins: [sql({ url: ${JSON.stringify(database.url)}, rows: { first: () => ({ name: { eq: 'Abba' } }) } })] };`,
    });
    const track = read('track');
    const { code, stdout, stderr } = await pull();
    assert.deepEqual([code, stderr, read('track'), read('schema/people/own.gql')], [0, '', track, own]);
    assert.match(stdout, /Skipped "playlist": its file is there, but empty/);
    assert.ok(!files().includes('artist.graphql'));
    const query =
      '{ track(id: 5) { album { singer { name } } } album(id: 1) { singer { albumsByArtistId { totalCount } } } }';
    assert.deepEqual(await dataOf(t, folder, query), {
      track: { album: { singer: null } },
      album: { singer: { albumsByArtistId: { totalCount: 2 } } },
    });
  });

  test('a file that was deleted comes back as it was', async () => {
    const { folder, read, pull } = await pulled(MUSIC);
    const before = read('track');
    rmSync(join(folder, 'schema/track.graphql'));
    const { code, stderr } = await pull();
    assert.deepEqual([code, stderr, read('track')], [0, '', before]);
  });

  test('drift is reported, and only what would stop start-up is an error', async () => {
    const { folder, database, read, pull, files } = await pulled(MUSIC);
    assert.equal((await pull()).stdout, 'There is no new table to write.\n');
    writeFiles(folder, {
      'schema/track.graphql': read('track').replace('composer:', '# composer:'),
      'schema/more.graphql': 'extend type Track { loud: String }',
      'resolvers/track.js': 'export default { Track: { loud: () => "!" } };',
    });
    await database.run('alter table track add column year int');
    await database.run('create table genre (id int primary key)');
    const added = await pull('--dry-run');
    assert.deepEqual(added, {
      code: 0,
      stdout:
        'Would write schema/genre.graphql\n\nNo field of Track for "year" in "track": new, or left out on purpose.\n',
      stderr: '',
    });
    assert.ok(!files().includes('genre.graphql'));

    await database.run('alter table album drop column title');
    await database.run('alter table album add column title int');
    await database.run('alter table playlist rename to mixes');
    await database.run('alter table artist rename column name to label');
    const { code, stderr } = await pull('--dry-run');
    assert.equal(code, 1);
    assert.match(
      stderr,
      /Album.title is of type String!, but its column "title" is int\w*\.\n {2}schema.album.graphql:3/i,
    );
    assert.match(stderr, /The database has no table "Playlist"/);
    assert.match(stderr, /The table "artist" has no column "name"/);
  });

  test('after init, the sample keeps its names and the config gets advice', async (t) => {
    const folder = makeProject();
    await run(folder, ['init']);
    const { url } = await createDatabase(
      'create table notes (id int primary key); insert into notes values (4)',
    );
    const config = join(folder, 'graphfold.config.ts');
    const before = readFileSync(config, 'utf8');
    const { code, stdout, stderr } = await run(folder, ['pull', url]);
    assert.deepEqual([code, stderr, readFileSync(config, 'utf8')], [0, '', before]);
    const [, line, option] = /has no sql\(\) yet:\n(.*)\n(.*)\n/.exec(stdout);
    writeFiles(folder, {
      'graphfold.config.ts': line + before.replace('{} satisfies', `{${option}} satisfies`),
    });
    assert.deepEqual(await dataOf(t, folder, '{ notes { id } noteRecords { nodes { id } } }', ['dev']), {
      notes: [{ id: '1' }],
      noteRecords: { nodes: [{ id: '4' }] },
    });
  });

  test('files go where the config reads them, under its own root type', async (t) => {
    const { url } = await createDatabase(MUSIC);
    const folder = makeProject({
      'api.graphql': 'schema { query: Root } type Root { artist: Artist } type Artist { a: Int }',
      'graphfold.config.js': `import { sql } from 'graphfold/sql';
        export default { schema: 'api.graphql', rootValue: { artist: null }, plugins: [sql({ url: ${JSON.stringify(url)} })] };`,
    });
    assert.match(
      (await run(folder, ['pull', url])).stderr,
      /names no folder to write to. Give one with --out/,
    );
    assert.match((await run(folder, ['pull', url, '--out', 'tables'])).stdout, /Add "tables" to "schema"/);
    const command = ['serve', '--schema', 'api.graphql', '--schema', 'tables'];
    assert.deepEqual(await dataOf(t, folder, '{ artistRecord(id: 1) { name } }', command), {
      artistRecord: { name: 'Abba' },
    });
  });

  test('a mistake writes nothing and shows no password', async () => {
    const { url } = await createDatabase(MUSIC);
    const cases = [
      [[url, '--table', 'trak'], /no table "trak"[^]*Did you mean "?track/],
      [[url, '--key', 'track=nope'], /"track" has no column "nope"/],
      [[url, '--schema', 'broken'], /Syntax Error[^]*a.graphql:1/],
      [['missing.db'], /There is no SQLite database at/],
      [['broken/a.graphql'], /could not be read/],
      [['mysql://ann:hunter2@127.0.0.1/shop'], /must be a postgres:\/\/ URL/],
      [['postgres://127.0.0.1:1/hunter2@127.0.0.1/shop'], /%2F/],
      [[], /set DATABASE_URL/],
    ];
    for (const [args, expected] of cases) {
      const folder = makeProject({ 'broken/a.graphql': 'type {' });
      const { code, stdout, stderr } = await run(folder, ['pull', ...args], NO_URL);
      assert.match(stderr, expected);
      assert.deepEqual(
        [code > 0, stdout, stderr.includes('hunter2'), readdirSync(folder)],
        [true, '', false, ['broken']],
      );
    }
  });

  test('missing packages are named in one command', async (t) => {
    const folder = mkdtempSync(join(tmpdir(), 'graphfold-bare-'));
    t.after(() => rmSync(folder, { recursive: true }));
    for (const name of ['dist', 'package.json'])
      cpSync(join(REPOSITORY, name), join(folder, name), { recursive: true });
    mkdirSync(join(folder, 'node_modules'));
    for (const name of readdirSync(join(REPOSITORY, 'node_modules')).filter(
      (one) => !/^(kysely|libsql|pg)$/.test(one),
    ))
      symlinkSync(join(REPOSITORY, 'node_modules', name), join(folder, 'node_modules', name));
    const { stderr } = await runNode(folder, ['dist/cli/main.js', 'pull', (await createDatabase(MUSIC)).url]);
    assert.match(stderr, new RegExp(`Run: npm install kysely ${isPostgres() ? 'pg' : 'libsql'}\n`));
  });

  if (isPostgres()) {
    test('a password goes only to a .env that git ignores', async (t) => {
      const url = (await createDatabase(MUSIC)).url.replace('@', ":hunter2'$@");
      const folder = makeProject();
      const { stdout } = await run(folder, ['pull', url], NO_URL);
      assert.match(stdout, /reads the URL from DATABASE_URL/);
      assert.doesNotMatch(stdout + readFileSync(join(folder, 'graphfold.config.ts'), 'utf8'), /hunter2/);
      assert.equal(statSync(join(folder, '.env')).mode & 0o077, 0);
      execFileSync('git', ['init', '-q'], { cwd: folder });
      assert.doesNotMatch(String(execFileSync('git', ['status', '--short'], { cwd: folder })), /\.env/);
      assert.deepEqual(await dataOf(t, folder, '{ artists { totalCount } }', ['dev']), {
        artists: { totalCount: 3 },
      });
      assert.equal((await run(folder, ['pull'], NO_URL)).stdout, 'There is no new table to write.\n');

      const other = makeProject({ '.gitignore': 'dist\n' });
      assert.match((await run(other, ['pull', url], NO_URL)).stdout, /Set DATABASE_URL to the URL/);
      assert.ok(!existsSync(join(other, '.env')));
    });

    test('a foreign key that was never validated may lead nowhere', async (t) => {
      const { folder } = await pulled(`
        create table maker (id int primary key); create table kit (id int primary key, maker_id int not null);
        insert into kit values (1, 9); alter table kit add foreign key (maker_id) references maker not valid`);
      assert.deepEqual(await dataOf(t, folder, '{ kit(id: 1) { maker { id } } }'), { kit: { maker: null } });
    });

    test('other schemas are pulled when named', async (t) => {
      const { folder, stdout, pull } = await pulled(`
        create table item (id int primary key); create schema shop;
        create table shop.item (id int primary key);
        create table shop.link (a int references item, b int references shop.item);
        insert into item values (1); insert into shop.item values (2); insert into shop.link values (1, 2)`);
      assert.match(stdout, /Skipped the schemas "shop"/);
      assert.equal((await pull('--table', 'shop.*')).code, 0);
      assert.deepEqual(await dataOf(t, folder, '{ shopItem(id: 2) { items { nodes { id } } } }'), {
        shopItem: { items: { nodes: [{ id: '1' }] } },
      });
    });
  } else {
    test('a bare path works, and so do rows that break their declarations', async (t) => {
      const { url, run: runSql } = await createDatabase(`
        create table maker (id integer primary key, name text);
        create table part (id integer primary key, maker_id int not null, weight int, anything, brand text references maker (name));
        create table sale (id primary key, day date, amount int);
        insert into sale values (3, '31/12/2024', '');
        create table kit (id integer primary key, maker_id int not null references maker)`);
      await runSql('pragma foreign_keys = off');
      await runSql('insert into kit values (1, 9) returning id');
      await runSql('insert into part values (1, 9, 1.5, 7, null) returning id');
      const folder = makeProject();
      cpSync(url.slice('file:'.length), join(folder, "it's #1.db"));
      const { stdout } = await run(folder, ['pull', "it's #1.db"]);
      assert.match(stdout, /Skipped the foreign key "brand" of "part"/);
      assert.match(stdout, /"amount" in "sale" holds text that is no Int/);
      const query = '{ kit(id: 1) { maker { id } } part(id: 1) { weight anything } sale(id: 3) { day } }';
      assert.deepEqual(await dataOf(t, folder, query), {
        sale: { day: '31/12/2024' },
        kit: { maker: null },
        part: { weight: 1.5, anything: 7 },
      });
    });
  }
});
