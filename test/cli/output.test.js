import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { openSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { CLI, startNode, startServer } from '../support/cli.js';
import { makeProject } from '../support/project.js';

const FILES = { 'schema/a.graphql': 'type Query { a: Int }', 'old.graphql': 'type Query { b: Int }' };

test('a reader that stops early changes no exit code and causes no stack trace', async () => {
  const folder = makeProject(FILES);
  for (const [args, expected] of [
    [['print'], 0],
    [['types'], 0],
    [['--help'], 0],
    [['diff', 'old.graphql'], 1],
    [['check', '--json', '--schema', 'missing'], 1],
  ]) {
    const { child, ended } = startNode(folder, [CLI, ...args]);
    child.stdout.destroy();
    const { code, stderr } = await ended;
    assert.equal(code, expected, args.join(' '));
    assert.doesNotMatch(stderr, /EPIPE/);
  }
});

for (const command of ['serve', 'dev']) {
  test(`${command} outlives the reader of its output, and stops cleanly`, async (t) => {
    const { child, ended, ask } = await startServer(t, makeProject(FILES), [CLI, command]);
    child.stdout.destroy();
    assert.deepEqual(await ask('{ a }'), { data: { a: null } });
    child.kill('SIGTERM');
    const { code, stderr } = await ended;
    assert.equal(code, 0, stderr);
  });
}

test('output that cannot be written fails the command', () => {
  const cwd = makeProject(FILES);
  const readOnly = openSync(join(cwd, 'old.graphql'), 'r');
  const { status, stderr } = spawnSync(process.execPath, [CLI, 'print'], {
    cwd,
    stdio: ['ignore', readOnly, 'pipe'],
    encoding: 'utf8',
  });
  assert.equal(status, 1);
  assert.match(stderr, /^error: Cannot write the output: EBADF/m);
});
