import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { mapSchema, MapperKind } from '@graphql-tools/utils';
import { graphfold, loadSchema } from 'graphfold';
import { CLI, run, startServer } from '../support/cli.js';
import { makeProject } from '../support/project.js';
import { until } from '../support/server.js';

const ONE = { typeDefs: 'type Query { a: Int }', rootValue: { a: 1 } };

test("a default resolver yields to the user's resolver, interface and root value", async () => {
  class Defaults {
    name = 'defaults';
    #word = 'default';
    resolvers() {
      return { Query: { fixed: () => this.#word } };
    }
    defaultResolvers() {
      const give = () => this.#word;
      return { Query: { a: give, b: give, c: give, item: () => ({}) }, Item: { name: give } };
    }
  }
  const endpoint = await graphfold({
    typeDefs: `type Query { fixed: ID, a: ID, b: ID, c: ID, item: Item }
      interface Named { name: ID } type Item implements Named { name: ID }`,
    resolvers: { Query: { b: () => 'own' }, Named: { name: () => 'inherited' } },
    rootValue: { c: 'root' },
    plugins: [new Defaults()],
  });
  assert.deepEqual((await endpoint.execute({ query: '{ fixed a b c item { name } }' })).data, {
    fixed: 'default',
    a: 'default',
    b: 'own',
    c: 'root',
    item: { name: 'inherited' },
  });
});

test('a schema that finishSchema gives is served, and afterTransform sees the final one', async () => {
  const adding = (amount) => (schema) =>
    mapSchema(schema, {
      [MapperKind.ROOT_FIELD]: (field) => ({
        ...field,
        resolve: (...call) => (field.resolve?.(...call) ?? 0) + amount,
      }),
    });
  let last;
  const plugins = [{ name: 'p', finishSchema: adding(10), afterTransform: (schema) => void (last = schema) }];
  const endpoint = await graphfold({ ...ONE, plugins, transform: adding(100) });
  assert.deepEqual(
    [await endpoint.execute({ query: '{ a }' }), last === endpoint.schema],
    [{ data: { a: 110 } }, true],
  );
});

test('plugins start in order, and close in reverse after the last request', async () => {
  const calls = [];
  const plugin = (name) => ({
    name,
    onStart: async () => void calls.push(`start ${name}`),
    onClose: async () => void calls.push(`close ${name}`),
  });
  let answer;
  const rootValue = { a: () => new Promise((resolve) => (answer = () => resolve(calls.push('answer')))) };
  const endpoint = await graphfold({ ...ONE, rootValue, plugins: [plugin('a'), plugin('b')] });
  const asking = endpoint.execute({ query: '{ a }' });
  await until(() => answer);
  const closing = endpoint.close();
  await setImmediate();
  answer();
  await Promise.all([asking, closing, endpoint.close()]);
  assert.deepEqual(calls.splice(0), ['start a', 'start b', 'answer', 'close b', 'close a']);

  const broken = { ...plugin('broken'), onStart: () => Promise.reject(new Error('No database.')) };
  await assert.rejects(
    graphfold({ ...ONE, plugins: [plugin('a'), broken, plugin('c')] }),
    /The plugin broken failed: No database/,
  );
  await loadSchema({ ...ONE, plugins: [plugin('d')] });
  assert.deepEqual(calls, ['start a', 'close a', 'start d']);
});

test('of the commands only serve starts a plugin, and types has what a plugin adds', async (t) => {
  const folder = makeProject({
    'schema/a.graphql': 'scalar File type Query { a(file: File): Int }',
    'graphfold.config.mjs': `export default { mocks: true, plugins: [{
      name: 'p',
      onStart: () => console.error('started'),
      onClose: async () => console.error(await 'closed'),
      addedTypes: { scalars: { File: 'node:stream#Readable', Unused: 'Date' }, context: { db: 'Map<string, 1>' } },
    }] };`,
  });
  for (const command of [['types'], ['print'], ['diff', 'schema'], ['check']])
    assert.equal((await run(folder, command)).stderr, '');
  const types = readFileSync(join(folder, 'resolvers/_types.ts'), 'utf8');
  assert.match(
    types,
    /import type \{ Readable \} from "node:stream"[^]*Context = .*"db": \(Map<string, 1>\)[^]*file\?: Readable/,
  );
  const { child, ended } = await startServer(t, folder, [CLI, 'serve']);
  child.kill('SIGTERM');
  assert.equal((await ended).stderr, 'started\nclosed\n');
});
