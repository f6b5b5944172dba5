import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { test } from 'node:test';
import { auth } from 'graphfold/auth';
import { rateLimit } from 'graphfold/rate-limit';
import { uploads } from 'graphfold/uploads';
import { CLI, startServer } from '../support/cli.js';
import { makeProject, REPOSITORY } from '../support/project.js';
import { serve } from '../support/server.js';

const SDL = 'type Query { a(n: Int): Int } type Subscription { s: Int }';
const hash = { persistedQuery: { version: 1, sha256Hash: '0'.repeat(64) } };
const CAUSES = {
  BAD_REQUEST: { body: { query: 1 } },
  BATCHING_DISABLED: { body: [{ query: '{ a }' }] },
  METHOD_NOT_ALLOWED: { method: 'PATCH' },
  NOT_ACCEPTABLE: { headers: { accept: 'image/png' } },
  UNSUPPORTED_MEDIA_TYPE: { headers: { 'content-type': 'text/plain' } },
  GRAPHQL_PARSE_FAILED: { body: { query: '{' } },
  GRAPHQL_VALIDATION_FAILED: { body: { query: '{ b }' } },
  OPERATION_RESOLUTION_FAILURE: { body: { query: '{ a }', operationName: 'Q' } },
  BAD_USER_INPUT: { body: { query: 'query($n: Int) { a(n: $n) }', variables: { n: 'one' } } },
  INTROSPECTION_DISABLED: {
    options: { introspection: false },
    body: { query: '{ __schema { description } }' },
  },
  LIMIT_EXCEEDED: { options: { limits: { tokens: 2 } } },
  PERSISTED_QUERY_NOT_FOUND: { options: { persisted: { automatic: true } }, body: { extensions: hash } },
  PERSISTED_QUERY_NOT_SUPPORTED: { body: { extensions: hash } },
  PERSISTED_QUERY_REQUIRED: { options: { persisted: { documents: { one: '{ b: a }' }, only: true } } },
  PERSISTED_QUERY_HASH_MISMATCH: {
    options: { persisted: { automatic: true } },
    body: { query: '{ a }', extensions: hash },
  },
  UNAUTHENTICATED: {
    options: { plugins: [auth({ jwt: { secret: 's'.repeat(32), algorithms: ['HS256'] } })] },
    headers: { authorization: 'Bearer no' },
  },
  FORBIDDEN: { flags: ['--allow-host', 'a.test'], headers: { host: 'b.test' } },
  RATE_LIMITED: {
    options: {
      plugins: [rateLimit({ requests: { max: 1, window: '1h' }, store: { charge: () => 60_000 } })],
    },
  },
  SERVICE_UNAVAILABLE: {
    isClosed: true,
    body: { query: 'subscription { s }' },
    headers: { accept: 'text/event-stream' },
  },
  INTERNAL_SERVER_ERROR: { options: { context: () => assert.fail() } },
};

function documentedStatuses() {
  const rows = readFileSync(join(REPOSITORY, 'docs/http.md'), 'utf8').matchAll(
    /^\| (`[A-Z_`, ]+?) +\| (\d+)(\\\*)?/gm,
  );
  return [...rows].flatMap(([, codes, status, star]) =>
    codes
      .match(/\w+/g)
      .map((code) => [code.replace(/^_/, 'PERSISTED_QUERY_'), Number(status), star ? 200 : Number(status)]),
  );
}

test("the manual's table of status codes is what the endpoint sends", async (t) => {
  const found = [];
  for (const {
    options,
    flags,
    isClosed,
    method = 'POST',
    headers,
    body = { query: '{ a }' },
  } of Object.values(CAUSES)) {
    const { url, endpoint } = flags
      ? await startServer(t, makeProject({ 'schema/a.graphql': SDL }), [CLI, 'serve', ...flags])
      : await serve(t, { typeDefs: SDL, rootValue: { a: 1, s: 1 }, ...options });
    if (isClosed) await endpoint.close();
    const replies = [];
    for (const accept of ['application/graphql-response+json', 'application/json']) {
      const sent = request(url, {
        method,
        headers: { 'content-type': 'application/json', accept, ...headers },
      });
      const [reply] = await once(sent.end(JSON.stringify(body)), 'response');
      replies.push({ status: reply.statusCode, code: (await json(reply)).errors[0].extensions.code });
    }
    found.push([replies[0].code, ...replies.map(({ status }) => status)]);
  }
  assert.deepEqual(found, documentedStatuses());
});

test('a refused upload has its status whatever the client accepts', async (t) => {
  const project = { typeDefs: SDL, rootValue: { a: 1, s: 1 } };
  const taking = await serve(t, { ...project, plugins: [uploads({ maxFiles: 1 })] });
  const body = new FormData();
  body.append('operations', '{"query":"{ a }"}');
  body.append('map', '{"0":["variables.a"],"1":["variables.b"]}');
  const preflight = '1';
  for (const [{ url }, header, expected] of [
    [taking, '', ['BAD_REQUEST', 400]],
    [taking, preflight, ['LIMIT_EXCEEDED', 413]],
    [await serve(t, project), preflight, ['UNSUPPORTED_MEDIA_TYPE', 415]],
  ]) {
    for (const accept of ['application/graphql-response+json', 'application/json']) {
      const reply = await fetch(url, {
        method: 'POST',
        headers: { 'graphql-require-preflight': header, accept },
        body,
      });
      assert.deepEqual([(await reply.json()).errors[0].extensions.code, reply.status], expected);
    }
  }
});
