// Plugins that wrap a built-in one, and call its hooks with what an earlier release gave them.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { auth } from 'graphfold/auth';
import { cache } from 'graphfold/cache';
import { constraints } from 'graphfold/constraints';
import { subgraph } from 'graphfold/federation';
import { rateLimit } from 'graphfold/rate-limit';
import { uploads } from 'graphfold/uploads';
import { buildSchema, graphql } from 'graphql';
import { runNode } from '../support/cli.js';
import { makeProject, REPOSITORY } from '../support/project.js';
import { codesOf, send, serve } from '../support/server.js';

const ARGUMENTS_OF_FIRST_RELEASE = {
  editSchema: 2,
  resolvers: 1,
  finishSchema: 2,
  printSchema: 1,
  context: 1,
};

test("the hooks of subgraph() and auth() work with the first release's arguments", async (t) => {
  const wrap = (inner) => {
    const hooks = Object.entries(ARGUMENTS_OF_FIRST_RELEASE).filter(
      ([name]) => typeof inner[name] === 'function',
    );
    const wrapped = hooks.map(([name, count]) => [name, (...given) => inner[name](...given.slice(0, count))]);
    return { name: inner.name, typeHooks: inner.typeHooks, ...Object.fromEntries(wrapped) };
  };
  const { ask } = await serve(t, {
    typeDefs: `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@shareable"])
      type Query { a: A @auth } type A @key(fields: "id") { id: ID! } extend type A @shareable { b: Int }`,
    rootValue: { a: { id: 1 } },
    plugins: [wrap(subgraph()), wrap(auth())],
  });
  assert.deepEqual(codesOf(await ask('{ a { id } }')), ['UNAUTHENTICATED']);
  assert.match((await ask('{ _service { sdl } }')).data._service.sdl, /b: Int @shareable/);
});

test('a wrapper may give a hook problems of its own', async (t) => {
  const quietly = (inner) => {
    const own = { error: assert.fail, warn() {} };
    const hooks = ['editSchema', 'finishSchema', 'afterTransform'].map((name) => [
      name,
      (first) => inner[name](first, own),
    ]);
    return { ...inner, ...Object.fromEntries(hooks) };
  };
  const { ask } = await serve(t, {
    typeDefs: `type Query { a: Int @auth @cacheControl(maxAge: 9)
      b(n: Int @constraint(min: 1)): Int @rateLimit(max: 1, window: "1m") }`,
    rootValue: { a: 1, b: 2 },
    plugins: [auth({ user: (req) => req.headers.who }), cache(), constraints(), rateLimit()].map(quietly),
    transform: (schema) => schema,
  });
  assert.deepEqual(await ask('{ a }', {}, { who: 'ann' }), { data: { a: 1 } });
  const codes = [];
  for (const query of ['{ a }', '{ b(n: 0) }', '{ b c: b }']) codes.push(...codesOf(await ask(query)));
  assert.deepEqual(codes, ['UNAUTHENTICATED', 'BAD_USER_INPUT', 'RATE_LIMITED']);
});

test('auth() guards a schema that graphfold did not make', async () => {
  const schema = buildSchema('directive @auth on FIELD_DEFINITION type Query { a: Int @auth }');
  await auth().finishSchema(schema, { error: assert.fail, warn: assert.fail });
  assert.deepEqual(codesOf(await graphql({ schema, source: '{ a }', contextValue: {} })), [
    'UNAUTHENTICATED',
  ]);
});

test("the decoder of uploads() works with the second release's request", async (t) => {
  const inner = uploads();
  const decode = ({ req, res, signal, read, bodyBytes, parseJson, answered }) =>
    inner.bodyDecoders['multipart/form-data']({ req, res, signal, read, bodyBytes, parseJson, answered });
  const { url } = await serve(t, {
    typeDefs: 'type Query { size(file: Upload!): Int }',
    rootValue: { size: ({ file }) => file.filename.length },
    plugins: [{ ...inner, bodyDecoders: { 'multipart/form-data': decode } }],
  });
  const body = new FormData();
  body.set('operations', '{"query":"query($f: Upload!) { size(file: $f) }","variables":{"f":null}}');
  body.set('map', '{"0":["variables.f"]}');
  body.set('0', new Blob(['abc']), 'a.txt');
  const reply = await send(url, { method: 'POST', body, headers: { 'graphql-require-preflight': '1' } });
  assert.deepEqual(reply.body, { data: { size: 5 } });
});

test('editSchema compiles with two arguments and with three', async () => {
  const compilerOptions = {
    module: 'preserve',
    target: 'es2023',
    strict: true,
    noUncheckedIndexedAccess: true,
    skipLibCheck: true,
    noEmit: true,
  };
  const folder = makeProject({
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'wrap.ts': `
      import type { DocumentNode } from 'graphql';
      import type { Plugin, Problems, SyntaxTree } from 'graphfold';
      export const first = (inner: Plugin): Plugin => ({ ...inner, editSchema: (tree, problems) => inner.editSchema?.(tree, problems) });
      export const second = (inner: Plugin): Plugin => ({
        ...inner,
        editSchema: (tree, problems, written) => (written.definitions.length > 0 ? inner.editSchema?.(tree, problems, written) : tree),
      });
      export const annotated: Plugin = { name: 'a', editSchema(_tree: SyntaxTree, _problems: Problems, _written: DocumentNode) {} };`,
  });
  assert.equal((await runNode(folder, [join(REPOSITORY, 'node_modules/typescript/bin/tsc')])).stdout, '');
});
