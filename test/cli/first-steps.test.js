import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { run } from '../support/cli.js';
import { makeProject } from '../support/project.js';

const packageIn = (folder) => readFileSync(join(folder, 'package.json'), 'utf8');
const INSTALLED = { dependencies: { graphfold: 'file:graphfold-0.1.0.tgz', graphql: '^17.1.0' } };

test('init completes the package.json that npm install wrote, and keeps its versions', async () => {
  const folder = makeProject({
    'package.json': JSON.stringify({ ...INSTALLED, devDependencies: { express: '4' } }),
  });
  assert.match((await run(folder, ['init'])).stdout, /^Added scripts and settings to package\.json\n/);
  const completed = packageIn(folder);
  const { type, scripts, dependencies, devDependencies } = JSON.parse(completed);
  assert.deepEqual([type, Object.keys(scripts)], ['module', ['dev', 'start', 'check']]);
  assert.deepEqual(dependencies, INSTALLED.dependencies);
  assert.deepEqual([Object.keys(devDependencies), devDependencies.express], [['express', 'typescript'], '4']);

  assert.doesNotMatch((await run(folder, ['init'])).stdout, /Added|Wrote|npm pkg|typescript/);
  assert.equal(packageIn(folder), completed);
});

test("init keeps a package.json that is someone's own, and says what it lacks", async () => {
  for (const files of [
    { 'package.json': JSON.stringify({ name: 'mine', ...INSTALLED }) },
    { 'package.json': JSON.stringify(INSTALLED), 'lib/old.js': 'module.exports = {};' },
  ]) {
    const folder = makeProject(files);
    const { stdout } = await run(folder, ['init']);
    assert.equal(packageIn(folder), files['package.json']);
    assert.match(stdout, /npm pkg set scripts\.check=.*\n {2}npm install --save-dev typescript\n/);
  }
});

const SCHEMA = {
  'schema/a.graphql': 'type Query { a: Int }',
  'resolvers/a.js': 'export const Query = { a: () => 1 };',
};

test('check and token read .env, but check does not in production', async () => {
  const folder = makeProject({
    ...SCHEMA,
    '.env': `OWN_SECRET=${'s'.repeat(32)}`,
    'empty.env': 'OWN_SECRET=',
    'graphfold.config.js': `
      import { auth } from 'graphfold/auth';
      export default { plugins: [auth({ jwt: { secret: process.env.OWN_SECRET, algorithms: ['HS256'] } })] };`,
  });
  assert.equal((await run(folder, ['check'], { NODE_ENV: '' })).stdout, 'No problems found.\n');
  assert.match((await run(folder, ['token'])).stdout, /^ey/);
  assert.equal((await run(folder, ['check'], { NODE_ENV: 'production' })).code, 1);
  assert.equal((await run(folder, ['check', '--env-file', 'empty.env'])).code, 1);
});

test('a folder called .env is not read', async () => {
  const folder = makeProject({ ...SCHEMA, '.env/pyvenv.cfg': '' });
  assert.equal((await run(folder, ['check'], { NODE_ENV: '' })).stdout, 'No problems found.\n');
});
