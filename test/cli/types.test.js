import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { CLI, run, runNode, startServer } from '../support/cli.js';
import { makeProject, REPOSITORY, writeFiles } from '../support/project.js';

const TSCONFIG = JSON.stringify({
  compilerOptions: {
    module: 'nodenext',
    target: 'es2023',
    strict: true,
    skipLibCheck: true,
    noEmit: true,
    noUnusedLocals: true,
  },
});
const PACKAGE = { 'tsconfig.json': TSCONFIG, 'package.json': '{ "type": "module" }' };
const read = (folder, name) => readFileSync(join(folder, name), 'utf8');

async function assertCompiles(folder) {
  const { stdout, code } = await runNode(folder, [
    join(REPOSITORY, 'node_modules/typescript/bin/tsc'),
    '--strict',
  ]);
  assert.deepEqual([stdout, code], ['', 0]);
}

async function generate(folder, ...flags) {
  const { code, stderr } = await run(folder, ['types', ...flags]);
  assert.equal(code, 0, stderr);
}

test('the context, parents, arguments and payloads reach every function that gets them', async () => {
  const folder = makeProject({
    ...PACKAGE,
    'schema/a.graphql': `
      directive @cut(at: Int!) on FIELD_DEFINITION
      type Query { note(id: ID!): Note }  type Note { owner: ID!, text: String @auth(policy: "owner") @cut(at: 1) }
      type Subscription { added: Note! }`,
    'lib.ts': 'export interface Context { db: string }\nexport interface Added { note: { owner: string } }',
    'graphfold.config.ts': `
      import type { Options } from 'graphfold';
      import { auth } from 'graphfold/auth';
      import type { Context, Policies } from './resolvers/_types.js';
      const policies: Policies = { owner: ({ user, parent }) => user.sub === parent.owner };
      export default {
        types: { context: './lib#Context', payloads: { added: './lib#Added' } },
        context: ({ req, res }) => ({ db: req.get('x-db') ?? res.locals.db }),
        audience: ({ user }) => user?.roles?.[0],
        introspection: ({ db }) => db.length > 0,
        middleware: { '*': (resolve, _parent, _args, { db }) => db && resolve() },
        plugins: [auth({ policies, user: (req) => req.ip })],
      } satisfies Options<Context>;`,
    'usage.ts': `
      import { createPubSub, graphfold } from 'graphfold';
      import { auth } from 'graphfold/auth';
      import config from './graphfold.config.js';
      import type { Added } from './lib.js';
      import type { Context, Directives, Middleware, Resolvers } from './resolvers/_types.js';
      const events = createPubSub<{ added: Added, other: number }>();
      export const middleware: Middleware = {
        'Query.note': (resolve, _root, { id }, { db }) => id.concat(db) && resolve(),
        'Note.*': [(resolve, note) => note.owner.length && resolve()],
        // @ts-expect-error
        'Note.txet': (resolve: () => unknown) => resolve(),
      };
      export const directives: Directives = { cut: ({ at }) => (resolve) => String(resolve()).slice(at) };
      export const resolvers: Resolvers[] = [
        { Subscription: { added: { subscribe: () => events.subscribe('added'), resolve: (event) => event.note } } },
        // @ts-expect-error
        { Subscription: { added: { subscribe: () => events.subscribe('other'), resolve: () => ({ owner: '' }) } } },
      ];
      await graphfold(config);
      await graphfold<Context>({ middleware, directives, plugins: [auth({ policies: { a: ({ user, context }) => user.sub === context.db } })] });
      await graphfold({ context: () => ({ level: 1 }), audience: ({ level }) => level.toFixed() });
      await graphfold({ context: () => ({ level: 1 }), audience: (context: { user: string }) => context.user });
      await graphfold({ plugins: [auth({ policies: { a: ({ parent }: { parent: { id: 1 } }) => parent.id } })] });
      // @ts-expect-error
      await graphfold<Context>({ context: () => ({ db: 1 }) });`,
  });
  await generate(folder);
  await assertCompiles(folder);
});

test('right resolvers compile, and each kind of wrong one does not', async () => {
  const folder = makeProject({
    ...PACKAGE,
    'schema/a.graphql': `
      scalar When
      enum Heat { "Not */ on." LOW HIGH @deprecated(reason: "Too hot.") }
      enum Size { SMALL LARGE }
      input By @oneOf { id: ID, name: String }
      input Page { first: Int! = 10, after: [String] }
      interface Named { name: String! }
      "A cup." type Cup implements Named { name: String!, ml: Int!, heat: Heat, made: When!, lid: Lid }
      type Lid implements Named { name: String!, tags: [String!]! }
      type Date { day: Int } type Context { a: Int } type Resolvers { a: Int } type CupResolvers { a: Int } type string { a: Int } type Record { a: Int }
      union Thing = Cup | Lid
      type Query { cup(by: By!, page: Page, size: Size!): Cup, things: [Thing!]!, lid: Lid! }
      type Subscription { poured(min: Int): Int! }`,
    'models.ts':
      'export interface CupRow { name: string; litres: number; made: Date; heat: 0 | 9; lid: null }\nexport interface Context { user: string }',
    'graphfold.config.ts': `export default { types: { context: './models#Context', models: { Cup: './models.ts#CupRow' }, scalars: { When: 'Date' } } };`,
    'resolvers/heat.ts': 'export const Heat = { LOW: 0, HIGH: 9 };',
    'usage.ts': `
      import { batch, type Options, type Plugin } from 'graphfold';
      import { auth } from 'graphfold/auth';
      import type { CupRow } from './models.js';
      import type { CompleteResolvers, Resolvers } from './resolvers/_types.js';
      declare const cup: CupRow;
      declare const numbers: AsyncIterable<number>;
      declare const events: AsyncIterable<{ poured: number }>;

      const right = {
        Query: {
          cup: async (_root, { by, page, size }, { user }) => (by.id ?? by.name) === user && page?.first.toFixed() && size === 'SMALL' ? cup : null,
          things: () => [{ ...cup, __typename: 'Cup' }, Promise.resolve({ name: 'l', tags: [] })],
          lid: { resolve: () => ({ name: 'l', tags: ['a'] }) },
        },
        Cup: { ml: batch(async (cups, _args, { user }) => cups.map(({ litres }) => (user ? litres * 1000 : new Error('no')))) },
        Thing: { __resolveType: (thing) => ('litres' in thing ? 'Cup' : 'Lid') },
        Heat: { LOW: 0, HIGH: 9 },
        When: { serialize: (date) => date.toISOString(), parseValue: (text) => new Date(String(text)) },
        Subscription: { poured: { subscribe: (_root, { min }) => (min ? events : events) } },
      } satisfies Resolvers;
      export const complete: CompleteResolvers = right;
      export const mapped: Resolvers = { Subscription: { poured: { subscribe: () => numbers, resolve: (count: number) => count } } };
      const plugin: Plugin = { name: 'p', context: () => ({ a: 1 }) };
      export const options: Options = {
        resolvers: [right, './resolvers'],
        context: ({ req, signal }) => ({ user: req.headers.host, signal }),
        audience: (context: { user: string }) => context.user,
        middleware: { '*': (resolve, _parent, _args, context: { user: string }) => context.user && resolve() },
        plugins: [plugin, auth({ policies: { own: ({ parent }: { user: unknown; parent: CupRow }) => parent.name } })],
      };

      // @ts-expect-error A resolver that the model makes necessary is missing.
      export const incomplete: CompleteResolvers = { ...right, Cup: {} };
      // @ts-expect-error A root field is missing.
      export const rootless: CompleteResolvers = { ...right, Query: { cup: right.Query.cup } };
      export const wrong: Resolvers[] = [
        ${[
          '{ Cup: { ml: () => "text" } }',
          '{ Cup: { ml: () => null } }',
          '{ Cup: { mll: () => 1 } }',
          '{ Cup: { heat: () => "LOW" } }',
          '{ Cupp: {} }',
          '{ Lid: { tags: () => "text" } }',
          '{ Query: { lid: () => ({ name: "l" }) } }',
          '{ Query: { cup: (_root, { colour }) => colour } }',
          '{ Query: { cup: (_root, _args, { nobody }) => nobody } }',
          '{ Cup: { ml: batch((cups) => cups.map(({ name }) => name)) } }',
          '{ Cup: { ml: batch((cups) => cups.map(({ nope }) => nope)) } }',
          '{ Thing: { __resolveType: () => "Query" } }',
          '{ Subscription: { poured: { subscribe: () => numbers } } }',
        ]
          .map((map) => `// @ts-expect-error\n${map},`)
          .join('\n')}
      ];`,
  });
  await generate(folder);
  await assertCompiles(folder);
  assert.match(
    read(folder, 'resolvers/_types.ts'),
    /\/\*\* A cup\. \*\/\nexport type Cup = CupRow;[^]*@deprecated Too hot\./,
  );
});

test('the types of a 2,000-type schema compile', async () => {
  const types = Array.from(
    { length: 2000 },
    (_, n) => `type T${n} implements Node { id: ID!, next(first: Int): [T${(n + 1) % 2000}], node: Node }`,
  );
  const folder = makeProject({
    ...PACKAGE,
    'schema/a.graphql': `interface Node { id: ID! } type Query { node: Node } ${types.join('\n')}`,
    'usage.ts': `import type { CompleteResolvers } from './resolvers/_types.js';
      export const map: CompleteResolvers = { Query: { node: () => ({ __typename: 'T7', id: '1' }) }, T5: { next: ({ id }) => [{ id }] } };`,
  });
  await generate(folder);
  await assertCompiles(folder);
});

test("--check tells stale from current, and a user's file is never overwritten", async () => {
  const folder = makeProject({
    'schema/a.graphql': 'type Query { a: Int }',
    'mine.ts': 'mine',
    'resolvers/old.mjs': 'export const Query = { gone() {} };',
  });
  const check = async () => (await run(folder, ['types', '--check'])).code;
  assert.equal(await check(), 1);
  await generate(folder);
  writeFiles(folder, { 'resolvers/_types.ts': read(folder, 'resolvers/_types.ts').replaceAll('\n', '\r\n') });
  assert.equal(await check(), 0);
  writeFiles(folder, { 'schema/b.graphql': 'extend type Query { b: Int }' });
  assert.equal(await check(), 1);
  assert.deepEqual(
    [(await run(folder, ['types', '--out', 'mine.ts'])).code, read(folder, 'mine.ts')],
    [1, 'mine'],
  );

  writeFiles(folder, {
    'graphfold.config.mjs':
      'export default { types: { models: { Qeury: "./gone#A" }, context: "./gone#B" } };',
  });
  assert.match(
    (await run(folder, ['types'])).stderr,
    /names Qeury.*\n {2}Did you mean Query\?[^]*no module at gone/,
  );
});

test('a resolver may return a row or a key for a type with @table, and its parent is whole', async () => {
  const folder = makeProject({
    ...PACKAGE,
    'schema/a.graphql': `
      type Note @table { id: ID!, text: String!, size: Int }  type Tag @table { id: ID! }  type TableRow { n: Int! }
      type Query { one: Note, all: [Note!]!, tag: Tag, plain: TableRow }`,
    'graphfold.config.mjs': `
      import { sql } from 'graphfold/sql';
      export default { plugins: [sql({})], types: { models: { Tag: '{ tag_id: number }' } } };`,
    'uses.ts': `
      import type { Resolvers } from './resolvers/_types.js';
      interface Stored { note_id: number }
      declare const stored: Stored;
      export const uses: Resolvers[] = [
        { Query: { one: () => ({ id: 5 }), all: (_root, _args, { db }) => db.selectFrom('note').selectAll().execute() } },
        { Query: { one: async () => stored, all: () => [stored] } },
        { Note: { size: (note) => note.text.length } },
        // @ts-expect-error
        { Query: { one: async () => 'text' } },
        // @ts-expect-error
        { Query: { one: () => [stored] } },
        // @ts-expect-error
        { Query: { all: () => stored } },
        // @ts-expect-error
        { Query: { tag: () => ({ id: 5 }) } },
        // @ts-expect-error
        { Query: { plain: () => ({ id: 5 }) } },
        // @ts-expect-error
        { Note: { size: (note) => note.missing } },
      ];`,
  });
  await generate(folder);
  await assertCompiles(folder);
});

test('--stubs writes modules that compile and load, beside what is there', async () => {
  const mine = 'export const Query = { done: () => 1 };';
  const folder = makeProject({
    ...PACKAGE,
    'schema/a.graphql': 'type Query { done: Int, test(a: Int): Int! } type Subscription { tick: Int }',
    'resolvers/query-test.ts': mine,
  });
  await generate(folder, '--stubs');
  await generate(folder, '--stubs');
  assert.deepEqual(readdirSync(join(folder, 'resolvers')).sort(), [
    '_types.ts',
    'query-test-2.ts',
    'query-test.ts',
    'subscription-tick.ts',
  ]);
  assert.equal(read(folder, 'resolvers/query-test.ts'), mine);
  assert.equal((await run(folder, ['check'])).stdout, 'No problems found.\n');
  await assertCompiles(folder);
});

test('init writes a project that checks, compiles and serves, and overwrites nothing', async (t) => {
  const folder = join(makeProject({ 'my api/.gitignore': 'mine' }), 'my api');
  assert.match((await run(join(folder, '..'), ['init', 'my api'])).stdout, /Kept {2}my api\/\.gitignore/);
  assert.equal((await run(folder, ['check'])).stdout, 'No problems found.\n');
  await generate(folder, '--check');
  await assertCompiles(folder);
  const { ask } = await startServer(t, folder, [CLI, 'serve']);
  assert.deepEqual(await ask('mutation { addNote(text: "a") { id } }'), { data: { addNote: { id: '2' } } });

  writeFiles(folder, { 'schema/note.graphql': 'edited' });
  assert.doesNotMatch((await run(folder, ['init'])).stdout, /Wrote/);
  assert.deepEqual([read(folder, '.gitignore'), read(folder, 'schema/note.graphql')], ['mine', 'edited']);
  const onFile = await run(folder, ['init', 'package.json']);
  assert.deepEqual([onFile.code, /\n\s+at /.test(onFile.stderr)], [1, false]);
});

test('every command has help with an example', async () => {
  const folder = makeProject();
  const names = [...(await run(folder, ['--help'])).stdout.matchAll(/^ {2}([a-z]+) /gm)]
    .map(([, name]) => name)
    .filter((name) => !/help|graphfold/.test(name));
  assert.equal(names.length, 10);
  for (const name of names)
    assert.match((await run(folder, [name, '--help'])).stdout, new RegExp(`Example:\n {2}graphfold ${name}`));
});
