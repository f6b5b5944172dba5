import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import WebSocket from 'ws';
import { CLI, startServer } from '../support/cli.js';
import { makeProject, REPOSITORY } from '../support/project.js';
import { freePort } from '../support/redis.js';
import { clientOf, until } from '../support/server.js';
import { TRANSPORTS, watch } from '../support/streams.js';

const [, DOCUMENTED] = /```nginx\n([^]*?)```/.exec(
  readFileSync(join(REPOSITORY, 'docs/deploying.md'), 'utf8'),
);
const FILES = {
  'schema/a.graphql': 'type Query { me: String } type Subscription { tick: Int }',
  'resolvers/a.mjs': `export const Query = { me: (_, __, { req }) => req.get('x-user') };
    export const Subscription = { tick: { async *subscribe() { yield { tick: 1 }; await new Promise(() => {}); } } };`,
};

async function behindNginx(t, location, flags = []) {
  const app = await startServer(t, makeProject(FILES), [CLI, 'serve', ...flags]);
  const port = await freePort();
  const paths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${name};`,
  );
  const folder = makeProject({
    'nginx.conf': `daemon off; master_process off; pid nginx.pid; events {}
      http { access_log off; ${paths.join(' ')} proxy_cache_path cache keys_zone=replies:1m;
        server { listen 127.0.0.1:${port}; ${location.replace('127.0.0.1:4000', new URL(app.url).host)} } }`,
  });
  const nginx = spawn('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const ended = once(nginx, 'close');
  t.after(() => (nginx.kill(), ended));
  const origin = `http://127.0.0.1:${port}`;
  await until(() => fetch(origin).catch(() => false));
  const open = (page) =>
    once(new WebSocket(`${origin}/graphql`, 'graphql-transport-ws', { origin: page }), 'open');
  return { ...clientOf(`${origin}/graphql`), origin, open, output: app.output };
}

test("the manual's block carries every transport at once, and a same-origin WebSocket", async (t) => {
  const { url, origin, open, ask } = await behindNginx(t, DOCUMENTED, ['--trust-proxy']);
  assert.deepEqual(await ask('{ me }', { pad: 'x'.repeat(1_500_000) }, { 'x-user': 'ada' }), {
    data: { me: 'ada' },
  });
  for (const connect of Object.values(TRANSPORTS))
    assert.deepEqual(await watch(t, connect(url), 'subscription { tick }').received(1), [
      { data: { tick: 1 } },
    ]);
  const apollo = new ApolloClient({ link: new HttpLink({ uri: url }), cache: new InMemoryCache() });
  let tick;
  const subscription = apollo
    .subscribe({
      query: gql`
        subscription {
          tick
        }
      `,
    })
    .subscribe(({ data }) => (tick = data?.tick));
  await until(() => tick === 1);
  subscription.unsubscribe();
  await open(origin);
  await assert.rejects(open('https://evil.test'), /403/);
});

test('what is missing from a block is logged', async (t) => {
  const untrusted = await behindNginx(t, DOCUMENTED);
  await assert.rejects(untrusted.open(untrusted.origin), /403/);
  await until(() => untrusted.output.stderr.includes('--trust-proxy'));
  const bare = await behindNginx(t, 'location / { proxy_pass http://127.0.0.1:4000; }');
  await assert.rejects(bare.open(bare.origin), /400/);
  await until(() => bare.output.stderr.includes('Have the proxy pass them on'));
});

test("a caching proxy does not give one user another's answer", async (t) => {
  const { get } = await behindNginx(
    t,
    'location / { proxy_pass http://127.0.0.1:4000; proxy_cache replies; proxy_cache_valid 200 1m; }',
  );
  for (const me of ['ada', 'bob'])
    assert.deepEqual((await get({ query: '{ me }' }, { 'x-user': me })).body, { data: { me } });
});
