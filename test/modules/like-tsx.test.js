import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runNode } from '../support/cli.js';
import { makeProject } from '../support/project.js';

const answer = (expression) => `export const Query = { value: () => JSON.stringify(${expression}) };`;

const LIBRARY = {
  'tsconfig.json': JSON.stringify({
    compilerOptions: {
      baseUrl: '.',
      paths: { debug: ['./lib/debug.ts'], '@/*': ['./lib/*'] },
      experimentalDecorators: true,
      jsx: 'react',
      jsxFactory: 'h',
    },
  }),
  'node_modules/debug/index.js': 'exports.origin = "package";',
  'node_modules/dynamic/index.js':
    'module.exports = () => "called"; for (const name of ["a", "b"]) module.exports[name] = name;',
  'node_modules/dynamic/part/index.js': 'exports.part = "part";',
  'node_modules/compiled/index.js':
    'Object.defineProperty(exports, "__esModule", { value: true }); exports.default = "main"; exports.side = "side";',
  'lib/debug.ts': 'export const origin: string = "paths";',
  'lib/data.json': '{ "word": "json", "two words": 2 }',
  'lib/db.ts': 'export const db: string = "source";',
  'lib/db.js': 'exports.db = "stale";',
  'lib/n.ts': 'export const n: number = 5;',
  'lib/legacy.cjs': 'module.exports = Object.fromEntries([["made", "at run time"]]);',
  'lib/types.ts': 'export interface Shape { sides: number }\nexport enum Kind { Round = "round" }',
  'lib/counter.ts': 'export let count = 0; export const add = (): number => ++count;',
  'lib/barrel.ts':
    'export { Shape, Kind } from "./types"; export { count, add } from "./counter"; export { GraphQLResolveInfo, Kind as Node } from "graphql"; export * from "./n";',
  'lib/outer.ts': 'import { Shape, n } from "./barrel"; export { Shape, n };',
  'lib/inner.cts': 'export const inner: string = "cts";',
  'lib/assigned.ts': 'export = { assigned: true as boolean };',
  'lib/once.ts': 'globalThis.runs = (globalThis.runs ?? 0) + 1; export const token = {};',
  'lib/requires-once.cjs': 'exports.token = require("./once").token;',
  'lib/other.ts': 'export const other = {}; export default "other";',
  'lib/requires-other.cjs': 'exports.other = require("./other").other;',
  'lib/ping.ts':
    'import { pong } from "./pong"; export function ping() { return "ping"; } export const both = () => pong;',
  'lib/pong.ts': 'import { ping } from "./ping"; export const pong = ping() + "pong";',
  'lib/babel/index.js': 'export { default } from "./word"; export { a } from "dynamic";',
  'lib/babel/word.js': 'export default "babel";',
};

const EVERYWHERE = {
  'stale.ts': [
    `import { db } from '../lib/db.js'; import * as same from '../lib/db'; ${answer('[db, same.db]')}`,
    ['source', 'source'],
  ],
  'paths.ts': [
    `import { origin } from 'debug'; import { n } from '@/n'; import { db } from 'lib/db'; ${answer('[origin, n, db]')}`,
    ['paths', 5, 'source'],
  ],
  'imports.ts': [`import { n } from '#lib/n.js'; ${answer('n')}`, 5],
  'json.ts': [
    `import all, { word } from '../lib/data.json'; import * as x from '../lib/data.json'; ${answer('[word, x.word, all["two words"]]')}`,
    ['json', 'json', 2],
  ],
  'folder.ts': [
    `import { Kind } from 'graphql/language'; import { part } from 'dynamic/part'; ${answer('[Kind.NAME, part]')}`,
    ['Name', 'part'],
  ],
  'cts.cts': [`import { inner } from '../lib/inner.cjs'; ${answer('inner')}`, 'cts'],
  'circle.ts': [`import { both } from '../lib/ping'; ${answer('both()')}`, 'pingpong'],
  'jsx.tsx': [`const h = (tag: string) => tag; ${answer('<b />')}`, 'b'],
  'decorators.ts': [
    `const seen = []; const mark = (_, name) => void seen.push(name); class A { @mark a: string } ${answer('seen')}`,
    ['a'],
  ],
};

const IN_COMMONJS = {
  'to-ts.cts': [`import { n } from '../lib/n'; ${answer('n')}`, 5],
  'places.ts': [
    `import path from 'path'; ${answer('[path.basename(__dirname), path.basename(__filename), import.meta.url.slice(-9)]')}`,
    ['cases', 'places.ts', 'places.ts'],
  ],
  'require.ts': [
    `import d = require('dynamic'); import a = require('../lib/assigned'); ${answer('[d(), a, require.main === module]')}`,
    ['called', { assigned: true }, false],
  ],
  'named.ts': [
    `import call, { a, b as c } from 'dynamic'; import { made } from '../lib/legacy.cjs'; ${answer('[call(), a, c, made]')}`,
    ['called', 'a', 'b', 'at run time'],
  ],
  'namespace.ts': [
    `import * as d from 'dynamic'; import * as c from 'compiled'; ${answer('[d.a, Object.keys(d), Object.keys(c)]')}`,
    ['a', ['default', 'a', 'b'], ['default', 'side']],
  ],
  'interop.ts': [
    `import main, { side } from 'compiled'; import assigned from '../lib/assigned'; ${answer('[main, side, assigned]')}`,
    ['main', 'side', { assigned: true }],
  ],
  'barrel.ts': [
    `import { Shape, Kind, Node, count, add } from '../lib/barrel'; import { n } from '../lib/outer'; add(); ${answer('[Kind.Round, Node.NAME, count, n]')}`,
    ['round', 'Name', 1, 5],
  ],
  'required-first.ts': [
    `import { token } from '../lib/requires-once.cjs'; import * as once from '../lib/once'; ${answer('[token === once.token, globalThis.runs]')}`,
    [true, 1],
  ],
  'exports.ts': [
    `import { n } from '../lib/n'; module.exports = { Query: { value: () => JSON.stringify(n) } };`,
    5,
  ],
  'a-requires.js': [
    `const { other } = require('../lib/requires-other.cjs'); globalThis.other = other; exports.Query = { value: () => JSON.stringify(require('../lib/n').n) };`,
    5,
  ],
  'b-imports.ts': [
    `import main, { other } from '../lib/other'; ${answer('[other === globalThis.other, main]')}`,
    [true, 'other'],
  ],
  'babel.js': [
    `import word, { a } from '../lib/babel'; ${answer('[word, a, typeof __dirname]')}`,
    ['babel', 'a', 'string'],
  ],
};

const RUNNERS = {
  'tsx.mjs': `
    for (const file of process.argv.slice(2)) {
      const loaded = await import('./cases/' + file);
      console.log((loaded.Query ?? loaded.default.Query).value());
    }`,
  'graphfold.mjs': `
    import { graphfold } from 'graphfold';
    for (const file of process.argv.slice(2)) {
      const endpoint = await graphfold({ typeDefs: 'type Query { value: String }', resolvers: 'cases/' + file });
      console.log((await endpoint.execute({ query: '{ value }' })).data.value);
    }`,
};

for (const type of ['module', 'commonjs', undefined]) {
  test(`modules give the values that they give under tsx, with "type": ${type}`, async () => {
    const cases = Object.entries({ ...EVERYWHERE, ...(type !== 'module' && IN_COMMONJS) });
    const folder = makeProject({
      ...LIBRARY,
      ...RUNNERS,
      ...Object.fromEntries(cases.map(([name, [source]]) => [`cases/${name}`, source])),
      'package.json': JSON.stringify({ type, imports: { '#lib/*': './lib/*' } }),
    });
    const names = cases.map(([name]) => name);
    const outcomeOf = async (...args) => {
      const { stdout, stderr } = await runNode(folder, [...args, ...names]);
      const values = stdout.trim().split('\n');
      return { stderr, values: Object.fromEntries(names.map((name, index) => [name, values[index]])) };
    };
    const values = Object.fromEntries(cases.map(([name, [, value]]) => [name, JSON.stringify(value)]));

    const [reference, own] = await Promise.all([
      outcomeOf('--import', 'tsx', 'tsx.mjs'),
      outcomeOf('graphfold.mjs'),
    ]);
    assert.deepEqual(own, { stderr: '', values });
    assert.deepEqual(reference.values, values, reference.stderr);
    assert.deepEqual((await outcomeOf('--import', 'tsx', 'graphfold.mjs')).values, values);
  });
}
