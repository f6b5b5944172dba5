import assert from 'node:assert/strict';
import { Agent, request } from 'node:http';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { randomOf } from '../support/random.js';
import { serve } from '../support/server.js';

const QUERIES = [
  '{ a(i: { n: 1, more: [{ n: 2 }] }) self { ...F } } fragment F on Query { __typename a }',
  'query Q($i: In = { n: 1 }, $b: Boolean = true) { a(i: $i) @include(if: $b) __type(name: "In") { name } }',
  'mutation M { b }',
  'subscription { c }',
  '{ ...A } fragment A on Query { self { ...A } }',
  '{ __proto__: a constructor: self { toString: a } }',
];
const SCRAPS = [
  '{',
  '}',
  '[',
  '"',
  '"""',
  '\\',
  '$',
  '...',
  '@',
  '#',
  '\0',
  '\uD800',
  '%',
  '__proto__',
  '1e999',
  'null',
  ' ',
];
const TYPES = [
  'application/json',
  'application/json; charset=utf-16le',
  'application/graphql',
  'text/plain',
  '',
  ';;=',
  '*/*',
  'application/graphql-response+json;q=x',
  'text/event-stream',
  'multipart/mixed',
  'text/html',
];

function mangle(text, random) {
  let result = text;
  while (random.chance(0.3)) {
    const at = random.below(result.length + 1);
    result = result.slice(0, at) + random.pick(SCRAPS) + result.slice(at + random.below(4));
  }
  return result;
}

function anyValue(random, depth = 0) {
  const keys = ['i', 'b', 'n', 'more', '__proto__', 'toString', 'persistedQuery', 'version', 'sha256Hash'];
  if (depth > 3 || random.chance(0.4))
    return random.pick([null, true, 1, -1e30, '', 'Q', '{', 'a'.repeat(64)]);
  if (random.chance(0.3)) return random.times(0, 3, () => anyValue(random, depth + 1));
  return Object.fromEntries(random.times(0, 3, () => [random.pick(keys), anyValue(random, depth + 1)]));
}

function anyParams(random) {
  const params = { query: mangle(random.pick(QUERIES), random) };
  for (const name of [
    'query',
    'variables',
    'variables',
    'operationName',
    'extensions',
    'id',
    'documentId',
    'ide',
  ]) {
    if (random.chance(0.12)) params[name] = anyValue(random);
  }
  return params;
}

function anyRequest(random) {
  const headers = { 'content-type': random.chance(0.8) ? 'application/json' : random.pick(TYPES) };
  if (random.chance(0.3)) headers.accept = random.times(1, 3, () => random.pick(TYPES)).join();
  if (random.chance(0.25)) {
    const pairs = Object.entries(anyParams(random)).map(([name, value]) => [
      name,
      typeof value === 'string' ? value : JSON.stringify(value),
    ]);
    const search = mangle(String(new URLSearchParams(pairs)), random).replace(/[^!-~]/g, '%ff');
    return { method: random.pick(['GET', 'GET', 'GET', 'DELETE']), headers, search };
  }
  const value = random.chance(0.15) ? random.times(0, 3, () => anyParams(random)) : anyParams(random);
  let body = Buffer.from(mangle(JSON.stringify(value), random));
  if (random.chance(0.15)) {
    headers['content-encoding'] = random.pick(['gzip', 'gzip', 'br', 'deflate', 'constructor']);
    body = gzipSync(body).subarray(0, random.chance(0.3) ? random.below(40) : undefined);
  }
  return { method: 'POST', headers, body, search: '' };
}

test('no request yields a 5xx, a hang, a logged error or anything but GraphQL', async (t) => {
  const { url, logged } = await serve(t, {
    typeDefs:
      'input In { n: Int!, more: [In!] } type Query { a(i: In): Int, self: Query } type Mutation { b: Int } type Subscription { c: Int }',
    rootValue: {
      a: 1,
      self: () => ({ a: 2 }),
      b: 3,
      async *c() {
        yield { c: 4 };
      },
    },
    batching: true,
    persisted: { automatic: true, documents: { Q: '{ a }' } },
    limits: { cost: 1000 },
  });
  const agent = new Agent({ keepAlive: true });
  t.after(() => agent.destroy());
  const statuses = new Set();
  for (let seed = 0; seed < 3000; seed++) {
    const { method, headers, body, search } = anyRequest(randomOf(seed));
    const res = await new Promise((resolve, reject) => {
      request(url, { method, headers, agent, path: `/graphql?${search}` }, resolve)
        .on('error', reject)
        .end(body);
    });
    const text = Buffer.concat(await res.toArray()).toString();
    statuses.add(res.statusCode);
    assert.ok(res.statusCode < 500, `seed ${seed}: ${text}`);
    assert.deepEqual(logged, [], `seed ${seed}`);
    if (res.headers['content-type'].startsWith('text/event-stream')) {
      assert.match(text, /event: complete/);
      continue;
    }
    for (const reply of [JSON.parse(text)].flat()) {
      assert.ok(
        'data' in reply || reply.errors.every((error) => error.extensions.code),
        `seed ${seed}: ${text}`,
      );
    }
  }
  assert.deepEqual(
    [...statuses].sort((a, b) => a - b),
    [200, 400, 405, 406, 415],
  );
});
