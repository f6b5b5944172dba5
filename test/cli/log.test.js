import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CLI, run, startServer } from '../support/cli.js';
import { makeProject } from '../support/project.js';
import { until } from '../support/server.js';

const FILES = {
  'schema/a.graphql': 'type Query { a(secret: String): Int, fail: Int }',
  'resolvers/a.mjs': 'export const Query = { a: () => 1, fail() { throw new Error("one\\ntwo\\u009b"); } };',
};

test('serve --log writes a line of JSON for each operation, error and refusal', async (t) => {
  const flags = ['--log', '--trust-proxy', '--keep-alive-ms', '90000'];
  const { ask, post, output } = await startServer(t, makeProject(FILES), [CLI, 'serve', ...flags]);
  await ask(
    'query Q($s: String) { a(secret: $s) b: a(secret: "hunter2") }',
    { s: 'hunter2' },
    { 'x-forwarded-for': '192.0.2.1, 192.0.2.2' },
  );
  const { id } = (await ask('{ fail }')).errors[0].extensions;
  assert.equal((await post('{')).headers.get('keep-alive'), 'timeout=90');
  await until(() => output.stdout.includes('refusal'));
  const [, ...lines] = output.stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  assert.deepEqual(
    lines.map(({ time: _time, ms: _ms, stack: _stack, ...line }) => line),
    [
      { level: 'info', event: 'operation', type: 'query', name: 'Q', ip: '192.0.2.2', errors: 0 },
      { level: 'error', event: 'error', id, path: ['fail'], message: 'one\ntwo\u009b' },
      {
        level: 'warn',
        event: 'operation',
        type: 'query',
        ip: '127.0.0.1',
        errors: 1,
        codes: ['INTERNAL_SERVER_ERROR'],
        ids: [id],
      },
      { level: 'warn', event: 'refusal', method: 'POST', status: 400, ip: '127.0.0.1' },
    ],
  );
  assert.deepEqual([/hunter2|\u009b/.test(output.stdout), output.stderr], [false, '']);
});

test('a proxy that is no address is a usage error', async () => {
  const { code, stderr } = await run(makeProject(FILES), ['serve', '--port', '0', '--trust-proxy', 'nginx']);
  assert.deepEqual([code, /--trust-proxy takes/.test(stderr)], [2, true]);
});
