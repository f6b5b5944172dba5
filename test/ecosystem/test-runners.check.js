import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { runNode } from '../support/cli.js';
import { installedProject, TOOLS } from './installed.js';

const SCHEMA = { 'schema/q.graphql': 'type Query { price: Int, calls: Int, fail: Int }' };
const resolversFor = (ending) => `
  import { GraphQLError } from 'graphql';
  import { calls } from '../lib/calls.js';
  import { price } from '../lib/price.js';
  export const Query = {
    price: () => price(),
    calls: () => calls.length,
    fail() { throw new GraphQLError('Meant.'); },
  };${ending}`;
const ASSERTIONS = `
  test('mocked, and shared', async () => {
    calls.push('from the test');
    const endpoint = await graphfold();
    // Often enough to be compiled.
    for (let round = 0; round < 8; round++) {
      const { data, errors } = await endpoint.execute({ query: '{ price calls fail }' });
      expect([data, errors[0].message]).toEqual([{ price: 2, calls: 1, fail: null }, 'Meant.']);
    }
  });`;

const FOR_VITEST = {
  ...SCHEMA,
  'package.json': '{ "type": "module" }',
  'lib/price.ts': 'export const price = (): number => 1;',
  'lib/calls.ts': 'export const calls: string[] = [];',
  'lib/more.graphql': 'type More { a: Int }',
  'resolvers/q.ts': resolversFor('export { default as typeDefs } from "../lib/more.graphql";'),
  'q.test.ts': `
    import { expect, test, vi } from 'vitest';
    import { graphfold } from 'graphfold';
    import { calls } from './lib/calls.js';
    vi.mock('./lib/price.js', () => ({ price: () => 2 }));
    ${ASSERTIONS}`,
};
const vitest = (files) =>
  runNode(installedProject(files, ['vitest']), [join(TOOLS, 'vitest/vitest.mjs'), 'run'], { NO_COLOR: '1' });

test('under Vitest with the plugin, vi.mock reaches resolvers and modules are shared', async () => {
  const config = 'import graphfold from "graphfold/vitest"; export default { plugins: [graphfold()] };';
  const { code, stdout, stderr } = await vitest({ ...FOR_VITEST, 'vitest.config.ts': config });
  assert.deepEqual([code, stderr], [0, ''], stdout + stderr);
  assert.match(stdout, /Tests +1 passed/);
});

test('under Vitest without it, start-up names the cure', async () => {
  assert.match((await vitest(FOR_VITEST)).stderr, /Vitest does not see the modules[^]*graphfold\/vitest/);
});

test('under Jest, a mocked helper reaches resolvers and modules are shared', async () => {
  const folder = installedProject({
    ...SCHEMA,
    'package.json':
      '{ "type": "module", "jest": { "extensionsToTreatAsEsm": [".ts"], "transform": { "\\\\.ts$": "./strip.cjs" } } }',
    'strip.cjs': 'exports.process = (text) => require("esbuild").transformSync(text, { loader: "ts" });',
    'lib/price.js': 'export const price = () => 1;',
    'lib/calls.js': 'export const calls = [];',
    'resolvers/q.ts': resolversFor('export type Mark = 1;'),
    'q.test.js': `
      import { graphfold } from 'graphfold';
      import { calls } from './lib/calls.js';
      import.meta.jest.unstable_mockModule('./lib/price.js', () => ({ price: () => 2 }));
      ${ASSERTIONS}`,
  });
  const { code, stdout, stderr } = await runNode(folder, [
    '--experimental-vm-modules',
    join(TOOLS, 'jest/bin/jest.js'),
  ]);
  assert.equal(code, 0, stdout + stderr);
  assert.match(stderr, /Tests: +1 passed/);
});

test('under ts-node in a CommonJS package, a shared module runs once and has its decorator metadata', async () => {
  const folder = installedProject(
    {
      'schema/q.graphql': 'type Query { a: String, b: String }',
      'package.json': '{}',
      'tsconfig.json': JSON.stringify({
        compilerOptions: {
          module: 'node16',
          target: 'es2022',
          experimentalDecorators: true,
          emitDecoratorMetadata: true,
        },
        'ts-node': { transpileOnly: true },
      }),
      'pool.ts': `
        export const pool: string[] = [];
        (Reflect as any).metadata = (_key: string, type: Function) => () => void pool.push(type.name);
        class Row { @(() => {}) name!: string }`,
      'resolvers/a.ts': 'import { pool } from "../pool"; export const Query = { a: () => pool.join() };',
      'resolvers/b.ts':
        'import { pool } from "../pool"; const seen = await pool.length; export const Query = { b: () => seen };',
      'app.ts': `
        import { pool } from './pool';
        pool.push('app');
        import('graphfold').then(async ({ graphfold }) => console.log(JSON.stringify(await (await graphfold()).execute({ query: '{ a b }' }))));`,
    },
    ['ts-node', 'typescript'],
  );
  assert.deepEqual(await runNode(folder, [join(TOOLS, 'ts-node/dist/bin.js'), 'app.ts']), {
    code: 0,
    stdout: '{"data":{"a":"String,app","b":"2"}}\n',
    stderr: '',
  });
});
