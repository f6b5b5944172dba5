import assert from 'node:assert/strict';
import { once } from 'node:events';
import { request } from 'node:http';
import { test } from 'node:test';
import WebSocket from 'ws';
import { CLI, run, startServer } from '../support/cli.js';
import { makeProject } from '../support/project.js';

const FILES = {
  'schema/a.graphql': 'type Query { a: Int }',
  'resolvers/a.mjs': 'export const Query = { a: () => 1 };',
  'app.mjs': `import { graphfold, listen } from 'graphfold';
    const endpoint = await graphfold();
    const server = await listen(endpoint, { port: 0, host: '127.0.0.1' });
    endpoint.attach(server);
    console.log('http://127.0.0.1:' + server.address().port + '/graphql');`,
};
const ALLOW = ['--allow-host', 'API.test', '--allow-host', '.tunnel.test'];
const OWN = [
  'localhost:1',
  'app.localhost',
  '127.0.0.1:80',
  '[::1]:4000',
  '192.168.1.7',
  'api.test.',
  'tunnel.test',
  'a.tunnel.test:8',
];
const FOREIGN = ['evil.test', 'localhost.evil.test', '127.0.0.1.evil.test', 'x.api.test', 'eviltunnel.test'];

async function statusOf(url, host) {
  const [reply] = await once(request(`${url}?query={a}`, { headers: { host } }).end(), 'response');
  return reply.resume().statusCode;
}

for (const command of ['dev', 'dev app.mjs', 'serve']) {
  test(`${command} answers only to its own names`, async (t) => {
    const { url } = await startServer(t, makeProject(FILES), [CLI, ...command.split(' '), ...ALLOW]);
    for (const host of OWN) assert.equal(await statusOf(url, host), 200, host);
    for (const host of FOREIGN) assert.equal(await statusOf(url, host), 403, host);
    const socket = new WebSocket(url, 'graphql-transport-ws', {
      headers: { host: 'evil.test' },
      origin: 'http://evil.test',
    });
    await assert.rejects(once(socket, 'open'), /403/);
    if (command === 'serve')
      assert.equal(await statusOf(url.replace('graphql', 'healthz'), 'probe.test'), 200);
  });
}

test("dev keeps a broken project's diagnostics from a foreign host, and serve takes any by default", async (t) => {
  const broken = await startServer(t, makeProject({ 'schema/a.graphql': 'type {' }), [CLI, 'dev']);
  assert.deepEqual(
    [await statusOf(broken.url, 'localhost'), await statusOf(broken.url, 'evil.test')],
    [503, 403],
  );
  assert.equal(
    await statusOf((await startServer(t, makeProject(FILES), [CLI, 'serve'])).url, 'any.test'),
    200,
  );
  assert.match(
    (await run(makeProject(FILES), ['serve', '--allow-host', 'https://a.test'])).stderr,
    /no scheme or port/,
  );
});
