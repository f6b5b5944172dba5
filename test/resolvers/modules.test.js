import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runNode } from '../support/cli.js';
import { endpointOf, makeProject, problemsOf, refusalOf } from '../support/project.js';

const SCHEMA = { 'schema/q.graphql': 'type Query { a: String }' };
const answerOf = async (files, query = '{ a }') =>
  (await endpointOf({ ...SCHEMA, ...files })).execute({ query });

for (const [kind, packageJson] of [
  ['an ES package', '{"type":"module"}'],
  ['a CommonJS package', '{"type":"commonjs"}'],
  ['a plain package', '{}'],
]) {
  test(`TypeScript runs under plain node in ${kind}, and shares modules with the app`, async () => {
    const folder = makeProject({
      ...SCHEMA,
      'package.json': packageJson,
      'tsconfig.json': '{ "compilerOptions": { "paths": { "@/*": ["./lib/*"] } } }',
      'pool.mjs': 'export const pool = [];',
      'lib/colour.ts': 'export enum Colour { Red = "red" }\nexport interface Paint { colour: Colour }',
      'lib/more/index.ts': 'export const more: string = "!";',
      'lib/data.json': '{ "word": "json" }',
      'resolvers/a.ts': `
        import { GraphQLError } from 'graphql';
        import { pool } from '../pool.mjs';
        import { Colour, Paint } from '../lib/colour.js';
        import { more } from '@/more';
        import data from '../lib/data.json';
        const paint: Paint = await Promise.resolve({ colour: Colour.Red });
        pool.push(GraphQLError);
        export const Query = { a: (): string => paint.colour + more + data.word };`,
      'app.mjs': `
        import { GraphQLError } from 'graphql';
        import { graphfold } from 'graphfold';
        import { pool } from './pool.mjs';
        const { data } = await (await graphfold()).execute({ query: '{ a }' });
        console.log(data.a, pool.length, pool[0] === GraphQLError);`,
    });
    assert.deepEqual(await runNode(folder, ['app.mjs']), {
      code: 0,
      stdout: 'red!json 1 true\n',
      stderr: '',
    });
  });
}

test('a source beside its compiled copy loads once, and helpers and tests not at all', async () => {
  const bomb = 'throw new Error("loaded")';
  const result = await answerOf({
    'resolvers/deep/a.mts': 'export default { Query: { a: (): string => "source" } };',
    'resolvers/deep/a.mjs': bomb,
    'resolvers/_helper.ts': bomb,
    'resolvers/_lib/x.js': bomb,
    'resolvers/test/x.js': bomb,
    'resolvers/a.spec.ts': bomb,
    'resolvers/.eslintrc.cjs': bomb,
  });
  assert.deepEqual(result, { data: { a: 'source' } });
});

test('modules may bring typeDefs, in ES and CommonJS form', async () => {
  const result = await answerOf(
    {
      'resolvers/a.mjs':
        'export const typeDefs = "extend type Query { b: Int }"; export default [{ Query: { a: () => "a" } }, { Query: { b: () => 2 } }];',
      'resolvers/c.cjs':
        'module.exports = { typeDefs: "extend type Query { c: Int }", resolvers: { Query: { c: () => 3 } } };',
      'resolvers/d.cjs': 'exports.typeDefs = "extend type Query { d: Int }"; exports.Query = { d: () => 4 };',
    },
    '{ a b c d }',
  );
  assert.deepEqual(result, { data: { a: 'a', b: 2, c: 3, d: 4 } });
});

test('an index module may pass resolvers on, and helpers may be exported beside them', async () => {
  const result = await answerOf({
    'resolvers/a.mjs':
      'export const Query = { a: () => "a" }; export const PAGE_SIZE = 5; export function format() {} export class Store {}',
    'resolvers/index.mjs': 'import { Query } from "./a.mjs"; export default { Query: { ...Query } };',
  });
  assert.deepEqual(result, { data: { a: 'a' } });
});

for (const [source, message, place] of [
  ['export const Qurey = { a() {} };', 'Qurey, in resolvers/r.mjs, is not in the schema.', ':1:14'],
  [
    'export default {}; export const query = { a() {} };',
    'query, in resolvers/r.mjs, is not in the schema.',
    ':1:33',
  ],
  [
    'export default {\n  Query: {\n    a: "text",\n  },\n};',
    'Query.a, in resolvers/r.mjs, is given a string, which is no resolver.',
    ':3:5',
  ],
  [
    'export default { Query: { a: undefined } };',
    'Query.a, in resolvers/r.mjs, is given undefined, which is no resolver.',
    ':1:27',
  ],
  [
    'export default { Query: { a: { resolve() {}, subscribe() {} } } };',
    'Query.a, in resolvers/r.mjs, is not a subscription field.',
    ':1:27',
  ],
  ['export default { Query: class {} };', 'Query, in resolvers/r.mjs, is given a function.', ':1:18'],
  [
    'export default { Query: { __resolveType() {} } };',
    'Query.__resolveType, in resolvers/r.mjs, is not in the schema.',
    ':1:27',
  ],
  ['export default { Int: { serialize() {} } };', 'Int, in resolvers/r.mjs, is built into GraphQL.', ':1:18'],
  ['export default () => ({});', 'resolvers/r.mjs gives a function as its resolver map.', ':1:8'],
  ['export const helper = () => 1;', 'resolvers/r.mjs exports no resolvers.', ''],
  [
    'export default {}; export const more = { Query: { a() {} } };',
    'resolvers/r.mjs exports resolvers for Query.a as "more", where they have no effect.',
    ':1:33',
  ],
  ['\nthrow new Error("no database");', 'resolvers/r.mjs failed to load: no database', ':2:7'],
  ['\nexport default { a b };', "resolvers/r.mjs failed to load: Unexpected identifier 'b'", ':2:20'],
]) {
  test(`refuses: ${source.replace(/\s+/g, ' ')}`, async () => {
    assert.deepEqual(await problemsOf({ ...SCHEMA, 'resolvers/r.mjs': source }), [
      [message, `resolvers/r.mjs${place}`],
    ]);
  });
}

test('a failure in TypeScript is placed in the source', async () => {
  const placeOf = async (source) => (await problemsOf({ ...SCHEMA, 'resolvers/r.ts': source }))[0][1];
  assert.equal(await placeOf('interface A {\n  a: 1\n}\nthrow new Error("x");'), 'resolvers/r.ts:4:7');
  assert.equal(await placeOf('\nconst a: = 1;'), 'resolvers/r.ts:2:10');
});

test('a resolvers folder that was asked for must exist', async () => {
  assert.match(
    (await refusalOf(SCHEMA, { resolvers: 'nope' })).message,
    /There is no resolvers folder or file at \S+nope/,
  );
});
