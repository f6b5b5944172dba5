import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { mergeResolvers } from '@graphql-tools/merge';
import { GraphQLScalarType } from 'graphql';
import { makeProject, problemsOf, refusalOf, schemaOf, withWarnings } from '../support/project.js';

const BOMB = 'throw new Error("loaded")';
const SHOP = {
  'schema/shop.graphql': `
    type Query { book: Book, a: Int, b: Int }  type Mutation { add: Int }  type Subscription { tick: Int }
    type Book { title: String, on: Day }  scalar Day`,
};
const ROOT = { rootValue: () => ({ book: { title: 'raw', on: 1 } }) };

async function assertServes(t, files, options, query, data) {
  const { ask, warnings } = await withWarnings(t, files, options);
  assert.deepEqual([await ask(query), warnings], [{ data }, '']);
}

test('globs pick schema files and resolvers from among other files', async (t) => {
  const files = {
    'src/a/a.graphql': 'type Query { a: Int, b: Int, c: Int }',
    'src/a/a.resolvers.js': 'module.exports = { Query: { a: () => require("./a.model").one } };',
    'src/a/a.model.js': 'exports.one = 1;',
    'src/b/deep/b.resolvers.ts': 'export const Query = { b: (): number => 2 };',
    'src/test/test.resolvers.js': 'exports.Query = { c: () => 3 };',
    'src/old/old.resolvers.js': BOMB,
    'src/old/old.graphql': 'broken {',
    'src/a/__tests__/a.resolvers.js': BOMB,
    'src/node_modules/x/x.resolvers.js': BOMB,
  };
  const data = { a: 1, b: 2, c: 3 };
  const resolvers = ['src/**/*.resolvers.{js,ts}', '!src/old'];
  await assertServes(t, files, { schema: ['src/**/*.graphql', '!**/old.*'], resolvers }, '{ a b c }', data);
  await assertServes(t, files, { schema: ['!src/old/**', 'src'], resolvers }, '{ a b c }', data);
});

test('a folder whose name looks like a pattern is a folder, also in front of one', async (t) => {
  const folder = makeProject({
    '(app)/[id]/q.graphql': 'type Query { a: Int }',
    '(app)/[id]/q.mjs': 'export const Query = { a: () => 1 };',
  });
  const options = { schema: join(folder, '(app)/[id]'), resolvers: join(folder, '(app)/[id]/*.mjs') };
  await assertServes(t, {}, options, '{ a }', { a: 1 });
});

test('"!" alone leaves out from the default folder, and a glob must match', async (t) => {
  const files = {
    ...SHOP,
    'resolvers/a.mjs': 'export const Query = { a: () => 1 };',
    'resolvers/x.mjs': BOMB,
  };
  await assertServes(t, files, { ...ROOT, resolvers: '!resolvers/x.mjs' }, '{ a }', { a: 1 });
  const { message } = await refusalOf(files, { schema: '**/*.gql', resolvers: 'resolvers/*.ts' });
  assert.match(message, /No module matches \S+resolvers\/\*\.ts[^]*no .* file that matches \S+\*\.gql/);
});

test('SDL may be in a module, or in a folder of modules', async (t) => {
  const resolvers = { Query: { a: () => 1, b: () => 2 } };
  const files = {
    'one.js': 'const typeDefs = `type Query { a: Int, b: Int }`;\nmodule.exports = typeDefs;',
    'parts/a.ts':
      'import { parse } from "graphql"; export const PAGE = "a word"; export const aTypes = parse("type Query { a: Int }");',
    'parts/b.mjs': 'import sdl from "../b.graphql"; export default sdl;',
    'parts/index.ts': 'import { aTypes } from "./a"; import b from "./b.mjs"; export default [aTypes, [b]];',
    'b.graphql': '\uFEFFextend type Query { b: Int }',
    'required.cjs': 'exports.typeDefs = ["type Query { a: Int }", require("./b.graphql")];',
  };
  for (const schema of ['one.js', 'parts', 'parts/{a,b}.*', ['parts/a.ts', 'b.graphql'], 'required.cjs'])
    await assertServes(t, files, { schema, resolvers }, '{ a b }', { a: 1, b: 2 });
});

test('modules with SDL and modules with resolvers may share a folder', async (t) => {
  const files = {
    'src/a.mjs':
      'export const typeDefs = "type Query { a: Int }"; export const resolvers = { Query: { a: () => 1 } };',
    'src/b.schema.mjs': 'export default "extend type Query { b: Int }";',
    'src/b.resolvers.mjs': 'export default { Query: { b: () => 2 } };',
  };
  await assertServes(t, files, { schema: 'src', resolvers: 'src' }, '{ a b }', { a: 1, b: 2 });
  assert.match(
    (await refusalOf(files, { schema: 'src/a.mjs' })).message,
    /src\/a.mjs exports resolvers for Query.a as "resolvers", where they have no effect/,
  );
});

test('a mistake in the SDL of a module is placed at its line', async () => {
  const files = {
    's/a.mjs': 'import { parse } from "graphql";\nexport default parse(`\n  type Query { a: Nope }`);',
    's/b.mjs': 'export { default } from "../b.graphql";',
    'b.graphql': '\n\ntype B { b: Nada }',
    'none.js': 'exports.port = 1;',
    'latin.cjs': Buffer.from('module.exports = `"Café" type Query { a: Int }`;', 'latin1'),
  };
  assert.deepEqual(await problemsOf(files, { schema: 's' }), [
    ['Unknown type Nope.', 's/a.mjs:3:19'],
    ['Unknown type Nada.', 'b.graphql:3:13'],
  ]);
  assert.match((await problemsOf(files, { schema: 'latin.cjs' }))[0][0], /not valid UTF-8/);
  assert.deepEqual(await problemsOf(files, { schema: 'none.js' }), [['none.js exports no SDL.', 'none.js']]);
});

test('a file may be named after its type', async (t) => {
  const files = {
    ...SHOP,
    'resolvers/Query.js': 'module.exports = { a: () => 1, b: () => 2 };',
    'resolvers/mutations.ts': 'export const LIMIT = 5; export function add() { return LIMIT; }',
    'resolvers/Subscription/index.js': 'exports.tick = { subscribe() {} };',
    'resolvers/book.resolvers.mjs': 'export default { title: (book) => book.title.toUpperCase() };',
    'resolvers/Day.mjs': 'export default { serialize: (n) => `day ${n}` };',
  };
  const data = { a: 1, b: 2, book: { title: 'RAW', on: 'day 1' } };
  await assertServes(t, files, ROOT, '{ a b book { title on } }', data);
  await assertServes(t, files, ROOT, 'mutation { add }', { add: 5 });
  assert.deepEqual(await problemsOf({ ...SHOP, 'resolvers/Query.mjs': 'export function bok() {}' }), [
    ['Query.bok, in resolvers/Query.mjs, is not in the schema.', 'resolvers/Query.mjs:1:17'],
  ]);
});

test('a file may be named after its field, in a folder named after the type', async (t) => {
  const files = {
    ...SHOP,
    'resolvers/x/Query/a.ts': 'export const one = () => 1; export const a = () => one();',
    'resolvers/y/Query/b.cjs': 'module.exports = () => 2;',
    'resolvers/Mutation/sums.cjs': 'exports.sums = { add: () => 3 };',
    'resolvers/Book/dates.mjs': 'export const dates = { on: () => 1 };',
    'resolvers/Book/title.mjs': 'export default () => "T";',
    'resolvers/all.ts': 'import { a } from "./x/Query/a"; export const resolvers = { Query: { a } };',
  };
  await assertServes(t, files, ROOT, '{ a b book { title } }', { a: 1, b: 2, book: { title: 'T' } });
  await assertServes(t, files, ROOT, 'mutation { add }', { add: 3 });
});

test("a module's only map may have any name", async (t) => {
  const files = { ...SHOP, 'resolvers/a.mjs': 'export const shopResolvers = { Query: { a: () => 1 } };' };
  await assertServes(t, files, ROOT, '{ a }', { a: 1 });
});

test('what mergeResolvers gives is a map, as the option or from an index', async (t) => {
  const merged = mergeResolvers([{ Query: { a: () => 1 } }, { Query: { b: () => 2 } }]);
  await assertServes(t, SHOP, { ...ROOT, resolvers: merged }, '{ a b }', { a: 1, b: 2 });
  const files = {
    ...SHOP,
    'resolvers/a.mjs':
      'export default { Query: { a: () => 1 }, Subscription: { tick: { subscribe() {} } } };',
    'resolvers/b.mjs': 'export default { Query: { b: () => 2 }, Subscription: {} };',
    'resolvers/index.mjs': `
      import { mergeResolvers } from '@graphql-tools/merge';
      import a from './a.mjs'; import b from './b.mjs';
      export default mergeResolvers([a, b]);`,
  };
  await assertServes(t, files, ROOT, '{ a b }', { a: 1, b: 2 });
  const misspelt = mergeResolvers([{ Query: { a() {} } }, { Query: { c: 5 } }]);
  assert.match((await refusalOf(SHOP, { resolvers: misspelt })).message, /Query.c, .* is not in the schema/);
});

test('resolvers that would have no effect are reported', async (t) => {
  const warningsOf = async (files, options) =>
    (await withWarnings(t, { ...SHOP, ...files }, { ...ROOT, ...options })).warnings;
  const query = 'export const Query = { a: () => 1 };';
  assert.match(
    await warningsOf({ 'resolvers/a.mjs': `${query}\nexport const bookResolvers = { title() {} };` }),
    /resolvers\/a.mjs exports resolvers for Book.title as "bookResolvers", where they have no effect.\n.*a.mjs:2:14/,
  );
  assert.equal(await warningsOf({ 'resolvers/a.mjs': `${query} export const format = { title() {} };` }), '');

  const feature = {
    'schema/test/t.graphql': 'extend type Query { t: Int }',
    'resolvers/test/t.mjs': 'export const Query = { t() {} };',
  };
  assert.match(await warningsOf(feature), /The modules in resolvers\/test are not loaded/);
  assert.equal(await warningsOf(feature, { resolvers: ['resolvers', 'resolvers/test'] }), '');
  assert.equal(await warningsOf(feature, { resolvers: '!resolvers/test' }), '');

  assert.match(
    await warningsOf({ 'schema/more.js': 'module.exports = gql`\n  type More { a: Int }\n`;' }),
    /seem to hold SDL[^]*schema\/more.js/,
  );
});

test('a .tsx module gives its resolvers, and a template beside it does no harm', async (t) => {
  const files = {
    ...SHOP,
    'resolvers/a.tsx': 'const React = { createElement: () => 1 }; export const Query = { a: () => <b /> };',
    'resolvers/mail.tsx': 'export default function Mail() { return <p />; }',
  };
  await assertServes(t, files, ROOT, '{ a }', { a: 1 });
  const { warnings } = await withWarnings(
    t,
    { ...files, 'resolvers/page.jsx': 'import "./page.css";' },
    ROOT,
  );
  assert.match(warnings, /warning: resolvers\/page.jsx failed to load/);
});

test("a scalar object's description and URL count where the SDL has none", async () => {
  const scalar = new GraphQLScalarType({
    name: 'X',
    description: 'Object.',
    specifiedByURL: 'https://example.com/o',
  });
  const typeDefs =
    'scalar A "SDL." scalar B @specifiedBy(url: "https://example.com/s") type Query { a: A, b: B }';
  const schema = await schemaOf({}, { typeDefs, resolvers: { A: scalar, B: scalar } });
  assert.deepEqual(
    ['A', 'B'].map((name) => [schema.getType(name).description, schema.getType(name).specifiedByURL]),
    [
      ['Object.', 'https://example.com/o'],
      ['SDL.', 'https://example.com/s'],
    ],
  );
});

test('the advice fits the cause', async (t) => {
  const model = await refusalOf({
    ...SHOP,
    'resolvers/book.model.js': 'module.exports = { getAll() {}, getOne() {}, rows: [] };',
  });
  assert.equal(model.diagnostics.length, 1);
  assert.match(model.message, /book.model.js exports no resolvers[^]*start its name with "_", or .* glob/);
  assert.match(
    (await refusalOf({}, { typeDefs: ['type Query', undefined] })).message,
    /typeDefs\[1\] is undefined/,
  );

  const root = 'module.exports = { hello: (args) => args.name };';
  const greeting = { 'schema/q.graphql': 'type Query { _: Boolean, hello(name: ID): ID }' };
  assert.match(
    (await refusalOf({ ...greeting, 'resolvers/index.js': root })).message,
    /pass it as "rootValue"/,
  );
  const { warnings } = await withWarnings(t, { ...greeting, 'resolvers/queries.js': root });
  assert.match(warnings, /^warning: Query.hello, .* arguments first[^]*"rootValue".$/);
  assert.match(
    (await refusalOf({ ...greeting, 'all.js': '' }, { resolvers: 'all' })).message,
    /Did you mean all.js/,
  );

  for (const [name, source] of [
    ['a.ts', 'import "./_ok.mjs";\nimport x from "./nope"; x();'],
    ['a.ts', 'import "./_ok.mjs";\nimport x from "no-such-package/sub"; x();'],
    ['a.ts', 'import "./_ok.mjs";\nimport { nope } from "./_ok.mjs"; nope();'],
    ['a.mjs', 'import "./_ok.mjs";\nimport { nope } from "./_ok.mjs";'],
    ['a.mjs', 'import "./_ok.mjs";\nimport "./nope.js";'],
    ['a.cjs', '\nrequire("./nope");'],
  ]) {
    const files = { ...SHOP, 'resolvers/_ok.mjs': 'export const ok = 1;', [`resolvers/${name}`]: source };
    const [[message, place]] = await problemsOf(files);
    assert.match(`${message} ${place}`, new RegExp(`(nope|no-such).* resolvers/${name}:2:\\d+$`));
  }
  const deep = { ...SHOP, 'resolvers/a.ts': 'import "../lib/b";', 'lib/b.ts': '\n\nimport "./gone";' };
  assert.deepEqual((await problemsOf(deep))[0].slice(1), ['resolvers/a.ts', 'lib/b.ts:3:8']);
});
