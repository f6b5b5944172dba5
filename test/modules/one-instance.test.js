import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { buildSync } from 'esbuild';
import { runNode, startNode } from '../support/cli.js';
import { makeProject } from '../support/project.js';
import { until } from '../support/server.js';

const SCHEMA = { 'schema/q.graphql': 'type Query { a: String }' };
const ASK = `console.log((await (await graphfold()).execute({ query: '{ a }' })).data.a);`;
const APP = `import { graphfold } from 'graphfold'; ${ASK}`;
const run = (files, ...args) => runNode(makeProject({ ...SCHEMA, ...files }), args);
const fine = (stdout) => ({ code: 0, stdout, stderr: '' });

test('in a CommonJS package, top-level await, live bindings and import-only packages work', async () => {
  const files = {
    'package.json': '{ "type": "commonjs" }',
    'node_modules/modern/package.json': '{ "type": "module", "exports": { "import": "./index.js" } }',
    'node_modules/modern/index.js':
      'export let word = await "old"; export const renew = () => (word = "new");',
    'db.ts': 'export let db: string; export async function connect() { db = "open"; }',
    'resolvers/a.ts': `
      import { word, renew } from 'modern';
      import graphql from 'graphql/version.js';
      import { connect, db } from '../db';
      await connect(); renew();
      export const Query = { a: () => [db, word, typeof graphql.version, typeof __dirname].join() };`,
    'app.mjs': APP,
  };
  assert.deepEqual(await run(files, 'app.mjs'), fine('open,new,string,string\n'));
});

test('a .js file with ES syntax runs in a package that does not say so', async () => {
  for (const manifest of ['{}', '{ "type": "commonjs" }']) {
    const files = {
      'package.json': manifest,
      'resolvers/a.js': 'export default { Query: { a: () => "a" } };',
      'app.mjs': APP,
    };
    assert.deepEqual(await run(files, 'app.mjs'), fine('a\n'));
  }
});

test('a package with two builds is the one that the app has', async () => {
  const files = {
    'package.json': '{}',
    'node_modules/dual/package.json': '{ "exports": { "import": "./es.mjs", "require": "./cjs.js" } }',
    'node_modules/dual/es.mjs': 'export const build = "es";',
    'node_modules/dual/cjs.js': 'exports.build = "cjs";',
    'resolvers/a.ts': 'import { build } from "dual"; export const Query = { a: () => build };',
    'app.mjs': `import 'dual'; ${APP}`,
    'app.cjs': `require('dual'); import('graphfold').then(async ({ graphfold }) => { ${ASK} });`,
  };
  assert.deepEqual([await run(files, 'app.mjs'), await run(files, 'app.cjs')], [fine('es\n'), fine('cjs\n')]);
});

test('a compiled copy that the app runs is not joined by its source', async () => {
  const files = {
    'package.json': '{ "type": "module" }',
    'db.ts': 'export const db: string[] = ["source"];',
    'db.js': 'export const db = ["compiled"];',
    'resolvers/a.ts': 'import { db } from "../db.js"; export const Query = { a: () => db.join() };',
    'app.js': `import { db } from './db.js'; db.push('app'); ${APP}`,
  };
  assert.deepEqual(await run(files, 'app.js'), fine('compiled,app\n'));
});

test('a built app that loads the sources of its resolvers is warned of each module that runs twice', async () => {
  const files = {
    'package.json': '{ "type": "module" }',
    'lib/db.ts': 'export const db: string = "db";',
    'resolvers/a.ts': 'import { db } from "../lib/db.js"; export const Query = { a: () => db };',
    'dist/lib/db.js': 'export const db = "db";',
    'dist/app.js': `import './lib/db.js'; ${APP}`,
    'dist/alone.js': APP,
    'dist/bundle.js': `// lib/db.ts\nvar db = "db";\n${APP}`,
    'tsconfig.json': '{ "compilerOptions": { "outDir": "dist" } }',
    'start.js': 'import "./dist/app.js";',
  };
  assert.match(
    (await run(files, 'dist/app.js')).stderr,
    /^warning: lib\/db.ts runs twice: the app uses dist\/lib\/db.js[^]*Point "resolvers" at the built/,
  );
  for (const entry of ['dist/bundle.js', 'start.js'])
    assert.match((await run(files, entry)).stderr, /lib\/db.ts runs twice/);
  assert.deepEqual(await run(files, 'dist/alone.js'), fine('db\n'));
});

test('decorator metadata that cannot be emitted gets a warning', async () => {
  const files = {
    'tsconfig.json':
      '{ "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true } }',
    'entity.ts': 'const Column = () => () => {}; export class User { @Column() name: string; }',
    'resolvers/a.ts': 'import { User } from "../entity"; export const Query = { a: () => User.name };',
    'app.mjs': APP,
  };
  const { stdout, stderr } = await run(files, 'app.mjs');
  assert.match(stdout + stderr, /^User\nwarning: .*emitDecoratorMetadata.*\n {2}entity.ts\n/);
  assert.deepEqual(await run({ ...files, 'entity.ts': 'export class User {}' }, 'app.mjs'), fine('User\n'));
});

test('a resolver that imports the app is named, whether or not something keeps the process alive', async (t) => {
  const files = {
    'package.json': '{ "type": "module" }',
    'lib.js': 'export { port } from "./app.js";',
    'resolvers/a.js': 'import { port } from "../lib.js"; export const Query = { a: () => port };',
    'app.js': `export const port = 1; if (process.argv[2]) setInterval(() => {}, 1000); ${APP}`,
  };
  const cause = /resolvers\/a.js .* it imports, through lib.js, app.js, which is waiting for graphfold/;
  for (const more of [{}, { 'resolvers/0.ts': 'export default {};' }]) {
    const { code, stderr } = await run({ ...files, ...more }, 'app.js');
    assert.equal(code, 1);
    assert.match(stderr, cause);
  }
  const { child, output } = startNode(makeProject({ ...SCHEMA, ...files }), ['app.js', 'busy']);
  t.after(() => child.kill());
  await until(() => cause.test(output.stderr));
});

for (const type of ['module', undefined]) {
  test(`graphfold/register runs an app and its tests in TypeScript, with "type": ${type}`, async () => {
    const files = {
      'package.json': JSON.stringify({ type }),
      'db.ts': 'export enum State { Open = "open" }\nexport const db: State[] = [];',
      'resolvers/a.ts': 'import { db } from "../db"; export const Query = { a: () => db.join() };',
      'app.ts': `import { db, State } from './db.js'; db.push(State.Open); ${APP}`,
      'app.test.ts': `import { test } from 'node:test'; test('app', async (): Promise<void> => { await import('./app'); });`,
    };
    assert.deepEqual(await run(files, '--import', 'graphfold/register', 'app.ts'), fine('open\n'));
    const tested = await run(
      files,
      '--import',
      'graphfold/register',
      '--test',
      '--test-reporter=tap',
      'app.test.ts',
    );
    assert.match(tested.stdout, /# open\n[^]*# pass 1\n# fail 0/);
  });
}

test('a bundle runs with imported resolvers, and says what to do about a TypeScript folder', async () => {
  const folder = makeProject({
    ...SCHEMA,
    'resolvers/a.ts': 'export const Query = { a: (): string => "bundled" };',
    'folder.ts': `import { graphfold } from 'graphfold'; (async () => { ${ASK} })();`,
    'imported.ts': `import { graphfold } from 'graphfold'; import * as resolvers from './resolvers/a';
      (async () => { ${ASK.replace('graphfold()', 'graphfold({ resolvers })')} })();`,
  });
  const entryPoints = ['folder.ts', 'imported.ts'].map((name) => join(folder, name));
  const banner = {
    js: 'import { createRequire as make } from "node:module"; const require = make(import.meta.url);',
  };
  for (const [ending, settings] of [
    ['.cjs', { format: 'cjs' }],
    ['.mjs', { format: 'esm', banner }],
  ]) {
    const outExtension = { '.js': ending };
    buildSync({
      entryPoints,
      outdir: join(folder, 'out'),
      bundle: true,
      platform: 'node',
      logLevel: 'error',
      outExtension,
      ...settings,
    });
    assert.deepEqual(await runNode(folder, [`out/imported${ending}`]), fine('bundled\n'));
    assert.match(
      (await runNode(folder, [`out/folder${ending}`])).stderr,
      /part of a bundle, where it cannot compile resolvers\/a.ts.\n.*as "resolvers"/,
    );
  }
});
