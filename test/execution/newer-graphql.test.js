import assert from 'node:assert/strict';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { runNode } from '../support/cli.js';
import { makeProject, REPOSITORY } from '../support/project.js';

const APP = `
  import { graphfold } from 'graphfold';
  const endpoint = await graphfold({
    typeDefs: 'type Query { path: String }',
    rootValue: { path: (_args, _context, info) => /compiled/.test(new Error().stack) + ' ' + info.added },
    compile: 'always',
  });
  console.log((await endpoint.execute({ query: '{ path }' })).data.path);
  console.log((await endpoint.execute({ query: '{ nope }' })).errors.length);`;

/** Runs the app on a copy of graphql that claims a later release, with `edit` applied to each of its files. */
function runOnNewer(edit) {
  const folder = makeProject({ 'app.mjs': APP });
  const modules = join(folder, 'node_modules');
  mkdirSync(modules);
  for (const name of ['dist', 'package.json'])
    cpSync(join(REPOSITORY, name), join(modules, 'graphfold', name), { recursive: true });
  for (const name of readdirSync(join(REPOSITORY, 'node_modules'))) {
    const [from, to] = [join(REPOSITORY, 'node_modules', name), join(modules, name)];
    if (name !== 'graphql') symlinkSync(from, to);
    else cpSync(from, to, { recursive: true, filter: (path) => !/\.(ts|map)$|__dev__/.test(path) });
  }
  for (const name of readdirSync(join(modules, 'graphql'), { recursive: true }).filter((file) =>
    /\.m?js$/.test(file),
  )) {
    const path = join(modules, 'graphql', name);
    writeFileSync(path, edit(readFileSync(path, 'utf8')).replace(/minor: \d+/, 'minor: 99'));
  }
  return runNode(folder, ['--preserve-symlinks', 'app.mjs']);
}

test('a later graphql that behaves the same gets the fast paths', async () => {
  assert.deepEqual(await runOnNewer((code) => code), { code: 0, stdout: 'true undefined\n1\n', stderr: '' });
});

test('one that executes differently is left to execute', async () => {
  const { stdout, stderr } = await runOnNewer((code) =>
    code.replace('fieldName: fieldDef.name,', '$& added: 1,'),
  );
  assert.equal(stdout, 'false 1\n1\n');
  assert.match(stderr, /differs from the releases .* so execution is left to it/);
});

test('one that validates differently is left to validate', async () => {
  const { stdout, stderr } = await runOnNewer((code) =>
    code.includes('function validateSDL(') ? code.replace('errors.push(error);', '$& $&') : code,
  );
  assert.equal(stdout, 'true undefined\n2\n');
  assert.match(stderr, /so validation is left to it/);
});
