import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import { run } from '../support/cli.js';
import { makeProject, writeFiles } from '../support/project.js';

const OLD = `directive @trace(on: Boolean) repeatable on FIELD | QUERY
directive @owner on FIELD_DEFINITION
interface Node { id: ID }
type Cup implements Node { id: ID, gone: Int, strict: Int, loose: Int!, list: [Int], text: Int @owner }
type Pot { id: ID }
type Kind { a: Int }
type Gone { a: Int }
union Ware = Cup
enum Size { SMALL HUGE }
input By { id: ID, name: String! }
input One { a: Int }
type Query { cup(a: Int, b: Int!, c: Int = 1, d: Int! = 1, e: Int): Cup }
type Mutation { a: Int }`;

const NEW = `schema { query: Query }
directive @trace(on: Boolean) on FIELD
directive @owner on FIELD_DEFINITION
interface Node { id: ID }
type Cup { id: ID, added: Int, strict: Int!, loose: Int, list: Int, "Now described." text: Int @deprecated }
type Pot implements Node { id: ID }
enum Kind { A }
type Added { a: Int }
union Ware = Cup | Pot
enum Size { SMALL LARGE }
input By { id: ID!, name: String, must: Int!, may: Int }
input One @oneOf { a: Int }
type Query { cup(a: Int!, b: Int, c: Int = 2, d: Int!, f: Int!, g: Int! = 1): Cup }
type Mutation { a: Int }`;

test('every kind of change is found and graded, with its place', async () => {
  const { code, stdout } = await run(makeProject({ 'old.graphql': OLD, 'new/a.graphql': NEW }), [
    'diff',
    'old.graphql',
    'new',
    '--json',
  ]);
  const report = JSON.parse(stdout);
  const lines = (level) =>
    report[level].map(({ message, file, line }) => `${file.slice(0, 3)}:${line} ${message}`);
  assert.equal(code, 1);
  assert.deepEqual(lines('breaking'), [
    'old:13 The mutation root was removed.',
    'new:2 @trace may no longer be used on QUERY.',
    'new:2 @trace is no longer repeatable.',
    'new:5 Cup no longer implements Node.',
    'old:4 Cup.gone was removed.',
    'new:5 Cup.loose changed type from Int! to Int.',
    'new:5 Cup.list changed type from [Int] to Int.',
    'new:7 Kind changed from type to enum.',
    'old:7 Gone was removed.',
    'old:9 Size.HUGE was removed.',
    'new:11 By.id changed type from ID to ID!.',
    'new:11 By.must was added, and is required.',
    'new:12 One gained @oneOf.',
    'new:13 Query.cup(a:) changed type from Int to Int!.',
    'new:13 Query.cup(d:) lost its default, and is now required.',
    'old:12 Query.cup(e:) was removed.',
    'new:13 Query.cup(f:) was added, and is required.',
  ]);
  assert.deepEqual(lines('dangerous'), [
    'new:5 Cup.text lost @owner.',
    'new:6 Pot now implements Node.',
    'new:9 Ware now includes Pot.',
    'new:10 Size.LARGE was added.',
    'new:11 By.may was added.',
    'new:13 Query.cup(c:) changed its default from 1 to 2.',
    'new:13 Query.cup(g:) was added.',
  ]);
  assert.deepEqual(lines('safe'), [
    'new:5 Cup.strict changed type from Int to Int!.',
    'new:5 Cup.text has a new description.',
    'new:5 Cup.text gained @deprecated.',
    'new:5 Cup.added was added.',
    'new:11 By.name changed type from String! to String.',
    'new:13 Query.cup(b:) changed type from Int! to Int.',
    'new:8 Added was added.',
  ]);
});

test('a project does not differ from what it prints', async () => {
  const folder = makeProject({
    'schema/a.graphql': `${OLD} input Page { n: Int = 1 } extend type Query { me(n: Float = 1.0, by: [ID] = "5", page: Page = {}): Int @auth @deprecated(reason: "No longer supported") }`,
    'graphfold.config.mjs':
      'import { auth } from "graphfold/auth"; export default { plugins: [auth()], mocks: true };',
  });
  for (const [name, ...flags] of [['s.graphql'], ['full.graphql', '--full'], ['s.json', '--introspection']]) {
    writeFiles(folder, { [name]: (await run(folder, ['print', ...flags])).stdout });
    assert.deepEqual(
      await run(folder, ['diff', name]),
      { code: 0, stdout: 'No changes.\n', stderr: '' },
      name,
    );
  }
});

test('a git ref is read from a subfolder, and a bad source is explained', async () => {
  const root = makeProject({ 'api/schema/a.graphql': 'extend type Query {\n  a: Int\n  b: Int\n}' });
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], {
      cwd: root,
      encoding: 'utf8',
    });
  git('init', '--quiet');
  git('add', '.');
  git('commit', '--quiet', '--message', 'First');
  const folder = writeFiles(join(root, 'api'), {
    'schema/a.graphql': 'extend type Query { a: Int }',
    'schema/c.graphql': 'extend type Query { c: Int }',
    'bad.json': '{}',
  });
  const status = git('status', '--short');
  assert.deepEqual(await run(folder, ['diff', 'HEAD']), {
    code: 1,
    stdout:
      'breaking: Query.b was removed.\n  HEAD:api/schema/a.graphql:3:3\nsafe: Query.c was added.\n  schema/c.graphql:1:21\n\n1 breaking, 0 dangerous, 1 safe.\n',
    stderr: '',
  });
  assert.equal(git('status', '--short'), status);
  assert.equal((await run(folder, ['diff', 'HEAD', 'HEAD'])).code, 0);
  assert.deepEqual(await run(folder, ['diff', 'nope']), {
    code: 2,
    stdout: '',
    stderr: 'error: nope is not a folder, a file or a git ref.\n',
  });
  assert.match((await run(folder, ['diff', 'bad.json'])).stderr, /bad\.json is not an introspection result/);
});

const marked = (mark, wasPartners) => `type Query {
  field: Int ${mark}
  list(argument: Int ${mark}, by: By): [Ware]
  log: Log ${mark}
  deal: Int @visible(to: ["staff"${wasPartners ? ', "partner"' : ''}])
  pot: Pot
}
input By { id: ID, input: Size ${mark}, size: Size }
enum Size { SMALL VALUE ${mark} }
interface Node { id: ID, inherited: Int ${mark} }
type Cup implements Node { id: ID, inherited: Int }
type Pot ${mark} { id: ID }
union Ware = Cup | Pot
type Log { line: String }`;
const STAFF = '@visible(to: ["staff"])';
const breakingIn = async (folder, ...args) => {
  const { code, stdout } = await run(folder, ['diff', ...args, '--json']);
  return [
    code,
    ...JSON.parse(stdout).breaking.map(({ file, line, message }) => `${file}:${line} ${message}`),
  ];
};

test('a part that becomes hidden is breaking for whoever loses it', async () => {
  const folder = makeProject({ 'old/a.graphql': marked('', true), 'schema/a.graphql': marked(STAFF, false) });
  const lost = (line, coordinate, who = 'the public and the audience "partner"') =>
    `schema/a.graphql:${line} ${coordinate} is now hidden from ${who}.`;
  assert.deepEqual(await breakingIn(folder, 'old'), [
    1,
    lost(2, 'Query.field'),
    lost(3, 'Query.list(argument:)'),
    lost(4, 'Query.log'),
    lost(5, 'Query.deal', 'the audience "partner"'),
    lost(6, 'Query.pot'),
    lost(8, 'By.input'),
    lost(9, 'Size.VALUE'),
    lost(10, 'Node.inherited'),
    lost(11, 'Cup.inherited'),
    lost(12, 'Pot'),
    lost(14, 'Log'),
  ]);
  assert.deepEqual(await breakingIn(folder, 'old', '--audience', 'staff'), [0]);
  assert.deepEqual(await breakingIn(folder, 'schema', 'old'), [0]);
  assert.deepEqual(await breakingIn(folder, 'schema'), [0]);
});

test('hiding is found against an introspection, and in SDL that needs a plugin', async () => {
  const sdl = (mark) => `type Query { a: Int, b: Int ${mark} }`;
  const folder = makeProject({ 'schema/a.graphql': sdl('') });
  const save = async (name) =>
    writeFiles(folder, { [name]: (await run(folder, ['print', '--introspection'])).stdout });
  await save('open.json');
  writeFiles(folder, { 'schema/a.graphql': sdl(STAFF) });
  await save('whole.json');
  const lost = 'Query.b is now hidden from the public.';
  assert.deepEqual(await breakingIn(folder, 'open.json'), [1, `schema/a.graphql:1 ${lost}`]);
  assert.deepEqual(await breakingIn(folder, 'whole.json'), [0]);

  const rest = 'extend type User implements Added @key(fields: "id") { id: Unknown }';
  writeFiles(folder, { 'a.graphql': `${sdl('')} ${rest}`, 'b.graphql': `${sdl(STAFF)} ${rest}` });
  assert.deepEqual(await breakingIn(folder, 'a.graphql', 'b.graphql'), [1, `b.graphql:1 ${lost}`]);
});
