// What users may have written against, or stored with, a released version. Entries are added here, never changed.
import assert from 'node:assert/strict';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { run, runNode } from '../support/cli.js';
import { makeProject, REPOSITORY, writeFiles } from '../support/project.js';
import { serve } from '../support/server.js';

const HERE = join(REPOSITORY, 'test/released');
const stored = (name) => readFileSync(join(HERE, name), 'utf8');
const missingFrom = (present, names) => names.split(' ').filter((name) => !present.includes(name));

function releasedProject() {
  const folder = makeProject();
  cpSync(join(HERE, 'project'), folder, { recursive: true });
  return folder;
}

const EXPORTS = {
  graphfold: 'batch createPubSub graphfold listen loadSchema SchemaError selection SyntaxTree',
  'graphfold/auth': 'auth',
  'graphfold/execute': 'execute',
  'graphfold/federation': 'subgraph',
  'graphfold/redis': 'redis',
  'graphfold/telemetry': 'telemetry',
};

const FLAGS = {
  init: '',
  dev: '--schema --resolvers --config --port --host --mock',
  serve: '--schema --resolvers --config --port --host --mock --drain-ms',
  check: '--schema --resolvers --config --json',
  types: '--schema --resolvers --config --out --check --stubs',
  print: '--schema --resolvers --config --sort --full --introspection --audience',
  diff: '--schema --resolvers --config --json',
  persist: '--schema --resolvers --config --out --add-typename',
  token: '--sub --role --claims --expires --secret --key --algorithm --config',
};

test('every export is there', async () => {
  for (const [path, names] of Object.entries(EXPORTS))
    assert.deepEqual(missingFrom(Object.keys(await import(path)), names), [], path);
});

test('every command has its flags', async () => {
  for (const [command, flags] of Object.entries(FLAGS)) {
    const { code, stdout } = await run(makeProject(), [command, '--help']);
    assert.deepEqual([code, missingFrom(['', ...stdout.match(/--[a-z-]+/g)], flags)], [0, []], command);
  }
});

test('every option and plugin member is taken, and the members run in order', async (t) => {
  const calls = [];
  const note = (name, result) => (calls.push(name), result);
  const plugin = {
    name: 'all',
    typeDefs: 'directive @mark on FIELD_DEFINITION extend type Query { b: Int @mark }',
    editSchema: (tree, problems) => note(`editSchema ${typeof problems.error} ${typeof problems.warn}`, tree),
    resolvers: (tree) => note(`resolvers ${tree.findField('Query', 'b').type}`, { Query: { b: () => 2 } }),
    typeHooks: ['__own'],
    middleware: { 'Query.b': (resolve) => note('middleware', resolve)() },
    directives: { mark: () => (resolve) => note('directives', resolve)() },
    finishSchema: (schema) =>
      void note(`finishSchema ${Object.keys(schema.getQueryType().extensions.hooks)}`),
    printSchema: (tree) => tree,
    context: ({ req, res, context, expireAt }) =>
      note(`context ${req.method} ${res.statusCode} ${context.own} ${typeof expireAt}`, { added: 1 }),
    validationRules: [() => note('validationRules', {})],
    onOperation: ({ type, name, query, variables, context, req, startTime }) =>
      note(
        `onOperation ${type} ${name} ${query.length} ${variables.v} ${context.added} ${req.method} ${typeof startTime}`,
        {
          around: (execute) => note('around', execute)(),
          end: ({ data }) => note(`end ${data.b}`),
        },
      ),
  };
  const limits =
    'bodyBytes tokens nesting depth fields values batch cost timeoutMs subscriptions streamBytes';
  const { ask, endpoint } = await serve(t, {
    schema: [],
    typeDefs: 'type Query { a: Int }',
    resolvers: [{ Query: { __own() {} } }],
    rootValue: { a: 1 },
    fieldResolver: (parent, _args, _context, { fieldName }) => parent[fieldName],
    commentDescriptions: true,
    transform: (schema) => schema,
    middleware: {},
    directives: {},
    plugins: [plugin],
    audience: () => 'anyone',
    context: ({ req, res, signal }) => ({ own: [req, res, signal].every(Boolean) }),
    introspection: true,
    validationRules: () => [],
    maskErrors: true,
    formatError: (formatted) => formatted,
    compile: true,
    mocks: false,
    ide: true,
    types: { context: 'object', models: {}, scalars: {}, out: 'types.ts' },
    batching: true,
    cors: { origin: ['https://example.com'], credentials: true },
    persisted: { documents: {}, only: false, automatic: { store: new Map(), maxBytes: 1000 } },
    limits: Object.fromEntries(limits.split(' ').map((name) => [name, 10_000])),
  });
  assert.deepEqual(await ask('query Q { a b }', { v: 1 }), { data: { a: 1, b: 2 } });
  assert.deepEqual(calls, [
    'editSchema function function',
    'resolvers Int',
    'finishSchema __own',
    'context POST 200 true function',
    'validationRules',
    'onOperation query Q 15 1 1 POST number',
    'around',
    'middleware',
    'directives',
    'end 2',
  ]);
  assert.deepEqual(missingFrom(Object.keys(endpoint), 'schema execute attach close'), []);
});

test('a stored manifest is served, and is what persist still writes', async (t) => {
  const folder = releasedProject();
  const { post } = await serve(t, {
    schema: join(folder, 'schema'),
    rootValue: () => ({ book: { title: 'Emma' } }),
    persisted: { documents: join(HERE, 'manifest.json'), only: true },
  });
  const manifest = JSON.parse(stored('manifest.json'));
  const { body } = await post({ documentId: manifest.operations[0].id, variables: { id: 1 } });
  assert.deepEqual(body, { data: { book: { title: 'Emma' } } });
  await run(folder, ['persist', 'operations', '--out', 'again.json']);
  assert.deepEqual(JSON.parse(readFileSync(join(folder, 'again.json'), 'utf8')), manifest);
});

test('a program compiles with its stored types file, and with that file generated anew', async () => {
  const compilerOptions = {
    module: 'nodenext',
    target: 'es2023',
    strict: true,
    skipLibCheck: true,
    noEmit: true,
  };
  const folder = writeFiles(releasedProject(), {
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    '_types.ts': stored('types.ts.txt'),
    'program.ts': stored('program.ts.txt'),
  });
  const compile = async () =>
    (await runNode(folder, [join(REPOSITORY, 'node_modules/typescript/bin/tsc')])).stdout;
  assert.equal(await compile(), '');
  assert.equal((await run(folder, ['types', '--out', '_types.ts'])).code, 0);
  assert.equal(await compile(), '');
});
