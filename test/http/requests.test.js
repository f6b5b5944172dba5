import assert from 'node:assert/strict';
import { request } from 'node:http';
import { test } from 'node:test';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import compression from 'compression';
import cors from 'cors';
import express5 from 'express';
import express4 from 'express4';
import { graphfold } from 'graphfold';
import helmet from 'helmet';
import { makeProject, refusalOf } from '../support/project.js';
import { clientOf, codesOf, send, serve, start } from '../support/server.js';

function shop() {
  const writes = [];
  const typeDefs = 'type Query { echo(text: String = "none"): String } type Mutation { write: Int }';
  return {
    writes,
    options: { typeDefs, rootValue: { echo: ({ text }) => text, write: () => writes.push(1) } },
  };
}
const ECHO = { query: 'query($t: String) { echo(text: $t) }', variables: { t: 'é☕' } };

for (const [version, framework] of [
  [4, express4],
  [5, express5],
]) {
  for (const [name, before] of Object.entries({
    'no parser': [],
    'json()': [framework.json(), framework.urlencoded({ extended: false })],
    'text()': [framework.text({ type: '*/*' })],
    'raw()': [framework.raw({ type: '*/*' })],
    'compression, helmet and cors': [
      compression({ threshold: 0 }),
      helmet(),
      cors(),
      (_req, _res, next) => setImmediate(() => next()),
    ],
  })) {
    test(`Express ${version} with ${name}`, async (t) => {
      const { writes, options } = shop();
      const { post, get, url } = await serve(
        t,
        { ...options, limits: { bodyBytes: 1000 } },
        { framework, before },
      );
      const json = JSON.stringify(ECHO);
      const expected = { data: { echo: 'é☕' } };
      assert.deepEqual((await post(json)).body, expected);
      assert.deepEqual(
        (await post(`\uFEFF${json}`, { 'content-type': 'Application/JSON; Charset="UTF-8"' })).body,
        expected,
      );
      assert.deepEqual((await post(gzipSync(json), { 'content-encoding': 'gzip' })).body, expected);
      assert.deepEqual(
        (await post('{ echo(text: "é☕") }', { 'content-type': 'application/graphql' })).body,
        expected,
      );
      assert.deepEqual((await post({ ...ECHO, variables: JSON.stringify(ECHO.variables) })).body, expected);
      assert.deepEqual((await get({ ...ECHO, variables: JSON.stringify(ECHO.variables) })).body, expected);
      for (const variables of [null, '', {}, 'null']) {
        assert.deepEqual((await post({ ...ECHO, variables })).body, { data: { echo: 'none' } });
      }
      assert.equal((await post('')).status, 400);

      const large = JSON.stringify({ ...ECHO, variables: { t: 'x'.repeat(2000) } });
      assert.equal((await post(large)).status, 413);
      assert.equal((await post(gzipSync(large), { 'content-encoding': 'gzip' })).status, 413);

      const mutation = JSON.stringify({ query: 'mutation { write }' });
      const form = new FormData();
      form.set('query', 'mutation { write }');
      for (const body of [
        mutation,
        new URLSearchParams({ query: 'mutation { write }' }),
        form,
        Buffer.from(mutation),
      ]) {
        const refused = await send(url, { method: 'POST', body });
        assert.deepEqual([refused.status, codesOf(refused.body)], [415, ['UNSUPPORTED_MEDIA_TYPE']]);
      }
      assert.equal((await post(mutation, { 'content-type': 'text/plain; x=application/json' })).status, 415);
      const overGet = await get({ query: 'mutation { write }' });
      assert.deepEqual([overGet.status, overGet.headers.get('allow')], [405, 'POST']);
      assert.deepEqual(writes, []);
    });
  }
}

test('every refusal is GraphQL-shaped JSON with a code', async (t) => {
  const { post, url } = await serve(t, shop().options);
  const accept = { accept: 'application/graphql-response+json' };
  for (const [reply, status, code] of [
    [post('{'), 400, 'BAD_REQUEST'],
    [post('null'), 400, 'BAD_REQUEST'],
    [post(Buffer.from('{"query":"{ echo(text: \\"é\\") }"}', 'latin1')), 400, 'BAD_REQUEST'],
    [post('x', { 'content-encoding': 'gzip' }), 400, 'BAD_REQUEST'],
    [post(ECHO, { 'content-encoding': 'lzma' }), 415, 'UNSUPPORTED_MEDIA_TYPE'],
    [post(ECHO, { 'content-type': 'application/json; charset=klingon' }), 415, 'UNSUPPORTED_MEDIA_TYPE'],
    [post(ECHO, { accept: 'text/html' }), 406, 'NOT_ACCEPTABLE'],
    [post([ECHO]), 400, 'BATCHING_DISABLED'],
    [send(url, { method: 'PUT' }), 405, 'METHOD_NOT_ALLOWED'],
    [send(url, { headers: { accept: 'text/html,*/*;q=0.8' } }), 400, 'BAD_REQUEST'],
    [post({ query: '{' }, accept), 400, 'GRAPHQL_PARSE_FAILED'],
    [post({ query: '{ nope }' }, accept), 400, 'GRAPHQL_VALIDATION_FAILED'],
    [post({ query: '{ nope }' }), 200, 'GRAPHQL_VALIDATION_FAILED'],
    [post({ query: 'subscription { a }' }, accept), 400, 'GRAPHQL_VALIDATION_FAILED'],
    [post({ ...ECHO, variables: { t: 1 } }, accept), 400, 'BAD_USER_INPUT'],
    [post({ ...ECHO, operationName: 'X' }, accept), 400, 'OPERATION_RESOLUTION_FAILURE'],
  ]) {
    const got = await reply;
    assert.deepEqual([got.status, codesOf(got.body), 'data' in got.body], [status, [code], false], got.text);
  }
});

test('other charsets and brotli are read', async (t) => {
  const { post } = await serve(t, shop().options);
  const json = JSON.stringify({ query: '{ echo(text: "é") }' });
  const latin1 = await post(Buffer.from(json, 'latin1'), {
    'content-type': 'application/json;charset=ISO-8859-1',
  });
  assert.deepEqual(latin1.body, { data: { echo: 'é' } });
  assert.deepEqual((await post(brotliCompressSync(json), { 'content-encoding': 'br' })).body, latin1.body);
});

test('a body without a length is refused while it still streams', async (t) => {
  const { url, ask } = await serve(t, shop().options);
  const status = await new Promise((resolve, reject) => {
    const req = request(url, { method: 'POST', headers: { 'content-type': 'application/json' } }, (res) => {
      resolve(res.statusCode);
      req.destroy();
    });
    req.on('error', reject).write(Buffer.alloc(2 * 1024 * 1024 + 1, ' '));
  });
  assert.equal(status, 413);
  assert.deepEqual(await ask('{ echo }'), { data: { echo: 'none' } });
});

test('the endpoint works without Express, with a fresh { req } as context', async (t) => {
  const rootValue = {
    seen: (_args, context) =>
      `${Object.keys(context)} ${context.req.method} ${(context.n = (context.n ?? 0) + 1)}`,
  };
  const { origin } = await start(t, await graphfold({ typeDefs: 'type Query { seen: String }', rootValue }));
  for (const path of ['/', '/any']) {
    assert.deepEqual(await clientOf(origin + path).ask('{ seen }'), { data: { seen: 'req POST 1' } });
  }
});

test('several endpoints share folders in one app, each behind its own middleware', async (t) => {
  const folder = makeProject({
    'common/a.graphql': 'type Query { a: Int }',
    'v2/b.graphql': 'extend type Query { b: Int }',
    'resolvers/a.mjs': 'export default { Query: { a: () => 1 } };',
  });
  const resolvers = `${folder}/resolvers`;
  const v1 = await graphfold({ schema: `${folder}/common`, resolvers });
  const v2 = await graphfold({
    schema: [`${folder}/common`, `${folder}/v2`],
    resolvers,
    rootValue: { b: 2 },
  });
  const app = express5();
  app.use('/gql', v1);
  app.use('/gql/v2', (req, res, next) => (req.headers.key ? next() : res.status(401).json({})), v2);
  app.post('/routed', v1);
  const { origin } = await start(t, app);
  assert.deepEqual(await clientOf(`${origin}/gql/v2`).ask('{ a b }', {}, { key: '1' }), {
    data: { a: 1, b: 2 },
  });
  assert.equal((await clientOf(`${origin}/gql/v2`).post({ query: '{ a }' })).status, 401);
  assert.deepEqual(codesOf(await clientOf(`${origin}/gql`).ask('{ a b }')), ['GRAPHQL_VALIDATION_FAILED']);
  assert.deepEqual(await clientOf(`${origin}/routed`).ask('{ a }'), { data: { a: 1 } });
});

test('CORS is off by default, and on only for the origins given', async (t) => {
  const preflight = ({ url }, origin) =>
    send(url, {
      method: 'OPTIONS',
      headers: { origin, 'access-control-request-headers': 'content-type,x-a' },
    });
  const allowed = ({ headers }) => headers.get('access-control-allow-origin');
  const closed = await serve(t, shop().options);
  assert.equal(allowed(await preflight(closed, 'https://a.example')), null);

  const open = await serve(t, {
    ...shop().options,
    cors: { origin: ['https://a.example'], credentials: true },
  });
  const reply = await preflight(open, 'https://a.example');
  assert.deepEqual([reply.status, allowed(reply)], [204, 'https://a.example']);
  assert.equal(reply.headers.get('access-control-allow-headers'), 'content-type,x-a');
  assert.equal(
    (await open.post(ECHO, { origin: 'https://a.example' })).headers.get('access-control-allow-credentials'),
    'true',
  );
  assert.equal(allowed(await open.post(ECHO, { origin: 'https://b.example' })), null);
  assert.match((await refusalOf({}, { cors: { origin: true, credentials: true } })).message, /any site/);
});

test('a batch shares one context, keeps its order and survives a bad member', async (t) => {
  let contexts = 0;
  const { post } = await serve(t, {
    ...shop().options,
    batching: true,
    context: async () => ({ id: ++contexts }),
  });
  const { status, body } = await post([ECHO, 5, { query: '{ nope }' }, { query: 'mutation { write }' }]);
  assert.deepEqual([status, contexts], [200, 1]);
  assert.deepEqual(
    body.map((reply) => reply.data ?? codesOf(reply)),
    [{ echo: 'é☕' }, ['BAD_REQUEST'], ['GRAPHQL_VALIDATION_FAILED'], { write: 1 }],
  );
  assert.equal((await post([])).status, 400);
  const tooMany = await post(Array(21).fill(ECHO));
  assert.deepEqual(
    [tooMany.status, tooMany.body.errors[0].message],
    [400, 'The batch has too many operations; the limit is 20 (limits.batch).'],
  );
});
