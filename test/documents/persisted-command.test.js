import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { stripIgnoredCharacters } from 'graphql';
import { run } from '../support/cli.js';
import { makeProject } from '../support/project.js';

const SCHEMA = 'type Query { cup: Cup } type Cup { ml: Int, size: Int }';

async function persist(operations, ...flags) {
  const folder = makeProject({ 'schema/a.graphql': SCHEMA, 'client/ops.graphql': operations });
  const result = await run(folder, ['persist', 'client', '--out', 'm.json', ...flags]);
  if (result.code !== 0) return result;
  const entries = JSON.parse(readFileSync(join(folder, 'm.json'), 'utf8')).operations;
  return { ...result, entries, bodies: entries.map(({ body }) => stripIgnoredCharacters(body)) };
}

test('--add-typename keeps its id for an aliased __typename, also beside --client', async () => {
  const operation = 'query Q { cup { kind: __typename } }';
  const alone = await persist(operation, '--add-typename');
  assert.deepEqual(
    alone.entries.map(({ body }) => body),
    ['query Q {\n  cup {\n    kind: __typename\n    __typename\n  }\n}'],
  );
  const both = await persist(operation, '--add-typename', '--client', 'apollo');
  assert.deepEqual(both.entries[0], alone.entries[0]);
  assert.deepEqual(both.bodies.slice(1), ['query Q{cup{kind:__typename}}']);
  assert.equal(both.stdout, 'Wrote 1 operation under 2 ids to m.json.\n');
});

test("--client apollo leaves out the client's own schema, fields and operations", async () => {
  const { bodies, stdout } = await persist(
    `extend type Cup { isFull(at: Int): Boolean }
     query Local { theme @client }
     query Q($at: Int) { cup @connection(key: "c") { ml isFull(at: $at) @client } }`,
    '--client',
    'apollo',
  );
  assert.deepEqual(bodies, ['query Q{cup{ml __typename}}']);
  assert.equal(stdout, 'Wrote 1 operation to m.json.\nLeft out, as all their fields are @client: Local.\n');
});

test('--client urql lists an operation with and without what its cache adds', async () => {
  const { bodies } = await persist(
    'query A { cup { ml } } query B { cup { ml @_optional } }',
    '--client',
    'urql',
  );
  assert.deepEqual(bodies, [
    'query A{cup{ml}}',
    'query A{cup{ml __typename}}',
    'query B{cup{ml __typename}}',
  ]);
});

test("a client's directive is refused for any other client, with the flag that takes it", async () => {
  const operation = 'query Q { cup @nonreactive { ml @_optional } }';
  const none = await persist(operation);
  assert.equal(none.code, 1);
  assert.match(none.stderr, /"@nonreactive"[^]*--client apollo[^]*"@_optional"[^]*--client urql/);
  assert.match(
    (await persist(operation, '--client', 'urql')).stderr,
    /"@nonreactive".*\n {2}client\/ops\.graphql:1:15/,
  );
  assert.match((await persist(operation, '--client', 'apollo')).stderr, /Unknown directive "@_optional"/);
  assert.equal((await persist(operation, '--client', 'other')).code, 2);
});

test('unknown and circular fragments are reported for a client too', async () => {
  const operation = 'query Q { cup { ...A ...Gone size @client } } fragment A on Cup { ...A }';
  const { code, stderr } = await persist(operation, '--client', 'apollo');
  assert.equal(code, 1);
  assert.match(stderr, /Unknown fragment "Gone"/);
  assert.match(stderr, /Cannot spread fragment "A" within itself/);
});
