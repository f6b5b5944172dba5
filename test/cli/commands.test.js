import assert from 'node:assert/strict';
import { test } from 'node:test';
import { graphfold } from 'graphfold';
import { buildClientSchema, parse } from 'graphql';
import { CLI, run, startServer } from '../support/cli.js';
import { makeProject } from '../support/project.js';
import { send, until } from '../support/server.js';

const FILES = {
  'schema/a.graphql':
    'directive @owner(team: String) on OBJECT\ntype Query @owner(team: "x") { z: Int, slow(ms: Int): Int }',
  'schema/b.graphql': 'extend type Query { a: Int }',
  'resolvers/a.ts': `
    setInterval(() => {}, 1000);
    console.log('connected');
    const slow = (_: unknown, { ms }: { ms: number }) => new Promise((resolve) => { console.log('started'); setTimeout(resolve, ms, ms); });
    export const Query = { a: () => 1, z: () => 26, slow };`,
};

test('serve answers, has /healthz, reads the config and explains a taken port', async (t) => {
  const folder = makeProject({
    ...FILES,
    'graphfold.config.ts': 'export default { cors: true as boolean };',
  });
  const { post, url } = await startServer(t, folder, [CLI, 'serve']);
  assert.match(url, /^http:\/\/127\.0\.0\.1:\d+\/graphql$/);
  const reply = await post({ query: '{ a }' }, { origin: 'https://a.example' });
  assert.deepEqual([reply.body, reply.headers.get('access-control-allow-origin')], [{ data: { a: 1 } }, '*']);
  assert.equal((await send(new URL('/healthz', url))).status, 200);
  assert.equal((await send(new URL('/other', url))).body.errors[0].extensions.code, 'NOT_FOUND');

  const { port } = new URL(url);
  const second = await run(folder, ['serve', '--port', port]);
  assert.deepEqual(
    [second.code, second.stderr],
    [
      1,
      `error: Port ${port} on 127.0.0.1 is already in use. Stop what uses it, or pick another with --port.\n`,
    ],
  );
});

test('on SIGTERM serve stops accepting and finishes what is in flight', async (t) => {
  const { ask, child, output, ended, url } = await startServer(t, makeProject(FILES), [CLI, 'serve']);
  const pending = ask('{ slow(ms: 1000) }');
  await until(() => output.stdout.includes('started'));
  child.kill('SIGTERM');
  await until(() =>
    fetch(url).then(
      () => false,
      () => true,
    ),
  );
  assert.deepEqual(await pending, { data: { slow: 1000 } });
  assert.equal((await ended).code, 0);
});

test('on SIGTERM serve finishes a mutation whose client has left', async (t) => {
  const folder = makeProject({
    'schema/a.graphql': 'type Query { a: Int } type Mutation { pay: Int }',
    'resolvers/a.mjs': `export const Mutation = { async pay() {
      console.log('debited');
      await new Promise((resolve) => process.once('SIGTERM', () => setTimeout(resolve, 300)));
      console.log('credited');
    } };`,
  });
  const { child, output, ended, url } = await startServer(t, folder, [CLI, 'serve']);
  const leaving = new AbortController();
  const init = {
    method: 'POST',
    headers: { 'content-type': 'application/graphql' },
    body: 'mutation { pay }',
  };
  const left = assert.rejects(fetch(url, { ...init, signal: leaving.signal }), { name: 'AbortError' });
  await until(() => output.stdout.includes('debited'));
  leaving.abort();
  await left;
  child.kill('SIGTERM');
  assert.match((await ended).stdout, /credited/);
});

test('serve closes at the deadline', async (t) => {
  const { ask, child, output, ended } = await startServer(t, makeProject(FILES), [
    CLI,
    'serve',
    '--drain-ms',
    '50',
  ]);
  const cut = assert.rejects(ask('{ slow(ms: 600000) }'), ({ cause }) =>
    /UND_ERR_SOCKET|ECONNRESET/.test(cause.code),
  );
  await until(() => output.stdout.includes('started'));
  child.kill('SIGTERM');
  await cut;
  assert.match((await ended).stderr, /cut the requests still running after 50 ms/);
});

test('the library installs no signal handler', async () => {
  const count = () => process.listenerCount('SIGTERM') + process.listenerCount('SIGINT');
  const before = count();
  await graphfold({ typeDefs: 'type Query { a: Int }', rootValue: { a: 1 } });
  assert.equal(count(), before);
});

test('check reports and exits, for people and for tools', async () => {
  const folder = makeProject({ ...FILES, 'more/x.graphql': 'extend type Query { b: Nope }' });
  assert.deepEqual(await run(folder, ['check']), {
    code: 0,
    stdout: 'No problems found.\n',
    stderr: 'connected\n',
  });
  const { code, stdout } = await run(folder, ['check', '--json', '--schema', 'schema', '--schema', 'more']);
  const place = {
    file: 'more/x.graphql',
    line: 1,
    column: 24,
    length: 4,
    text: 'extend type Query { b: Nope }',
  };
  assert.deepEqual(
    [code, JSON.parse(stdout)],
    [
      1,
      {
        ok: false,
        diagnostics: [
          {
            severity: 'error',
            message: 'Unknown type Nope.',
            places: [place],
            help: 'Define it in a schema file.',
          },
        ],
      },
    ],
  );
});

test('print keeps directive uses, sorts, spells out built-ins and introspects', async () => {
  const folder = makeProject(FILES);
  const printed = async (...flags) => (await run(folder, ['print', ...flags])).stdout;
  const head = 'directive @owner(team: String) on OBJECT\n\ntype Query @owner(team: "x") {\n';
  assert.equal(await printed(), `${head}  z: Int\n  slow(ms: Int): Int\n  a: Int\n}\n`);
  assert.equal(await printed('--sort'), `${head}  a: Int\n  slow(ms: Int): Int\n  z: Int\n}\n`);
  assert.ok(
    buildClientSchema(JSON.parse(await printed('--introspection')))
      .getQueryType()
      .getFields().a,
  );

  const full = await printed('--full');
  const names = parse(full).definitions.map((node) => node.name?.value ?? node.kind);
  for (const name of ['SchemaDefinition', 'Float', 'ID', 'skip', 'deprecated', '__Schema', 'Query'])
    assert.ok(names.includes(name), name);
  assert.equal((await run(makeProject({ 'schema/full.graphql': full }), ['check'])).code, 0);
});

test('wrong usage exits with 2, and a bad config with 1, without a stack trace', async () => {
  const folder = makeProject({ ...FILES, 'typo.mjs': 'export default { shema: "x" };', 'none.mjs': '' });
  for (const [args, code, pattern] of [
    [['chek'], 2, /Did you mean check/],
    [['check', '--nope'], 2, /unknown option/],
    [['serve', '--port', 'x'], 2, /number from 0 to 65535/],
    [[], 2, /Usage/],
    [['check', '--config', 'typo.mjs'], 1, /Did you mean schema/],
    [['check', '--config', 'none.mjs'], 1, /default export/],
    [['serve', '--config', 'gone.mjs'], 1, /no config file/],
  ]) {
    const result = await run(folder, args);
    assert.equal(result.code, code, args.join(' '));
    assert.match(result.stderr, pattern);
    assert.doesNotMatch(result.stderr, /\n\s+at /);
  }
});
