import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { isDeepStrictEqual } from 'node:util';
import { CLI, startServer } from '../support/cli.js';
import { makeProject, writeFiles } from '../support/project.js';
import { clientOf, send, until } from '../support/server.js';

const FILES = {
  'app/schema/a.graphql': 'type Query { word: String, pid: Int, fail: Int, crash: Int }',
  'app/resolvers/a.ts': `
    import { word } from '../../shared/word.js';
    setInterval(() => {}, 1000);
    export const Query = { word: () => word, pid: () => process.pid, fail() { throw new Error('in the clear'); }, crash: () => process.exit(3) };`,
  'shared/word.ts': 'export const word: string = "one";',
};

function isAlive(pid) {
  try {
    // A process that has ended but was not reaped yet still takes a signal.
    return (
      process.kill(pid, 0) &&
      !(process.platform === 'linux' && / Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8')))
    );
  } catch {
    return false;
  }
}

async function develop(t, files) {
  const root = makeProject(files);
  const server = await startServer(t, join(root, 'app'), [CLI, 'dev']);
  const untilAnswer = (query, data) =>
    until(async () => isDeepStrictEqual((await server.ask(query)).data, data), query);
  return { ...server, root, untilAnswer, write: (more) => writeFiles(root, more) };
}

test('dev follows schema files, resolvers, helpers and the config, and leaves no process behind', async (t) => {
  const { ask, url, output, root, write, untilAnswer, child } = await develop(t, FILES);
  const pids = [(await ask('{ pid }')).data.pid];
  assert.equal((await ask('{ fail }')).errors[0].message, 'in the clear');
  assert.match((await send(url, { headers: { accept: 'text/html' } })).text, /<!doctype html>/);

  write({ 'app/schema/deep/b.graphql': 'extend type Query { added: Int }' });
  await untilAnswer('{ added }', { added: null });
  await until(() => /warning: .* serves Query\.added/.test(output.stderr));
  assert.match(readFileSync(join(root, 'app/resolvers/_types.ts'), 'utf8'), /added\?: FieldResolver/);
  write({ 'app/resolvers/b.mjs': 'export const Query = { added: () => 1 };' });
  await untilAnswer('{ added }', { added: 1 });
  write({ 'shared/word.ts': 'export const word = "two";' });
  await untilAnswer('{ word }', { word: 'two' });
  pids.push((await ask('{ pid }')).data.pid);
  write({ 'app/graphfold.config.ts': 'export default { rootValue: { added: 2 } };' });
  rmSync(join(root, 'app/resolvers/b.mjs'));
  await untilAnswer('{ added }', { added: 2 });
  rmSync(join(root, 'app/schema/deep'), { recursive: true });
  await untilAnswer('{ added }', undefined);

  await until(() => !pids.some(isAlive));
  const last = (await ask('{ pid }')).data.pid;
  child.kill('SIGKILL');
  await until(() => !isAlive(last));
});

test('a broken edit prints its diagnostic, and the last good version keeps serving', async (t) => {
  const { ask, output, write, untilAnswer } = await develop(t, FILES);
  const breakWith = async (files, pattern) => {
    write(files);
    await until(() => pattern.test(output.stderr));
    assert.deepEqual(await ask('{ word }'), { data: { word: 'one' } });
  };
  await breakWith(
    { 'app/schema/b.graphql': 'extend type Query { b: Nope }' },
    /Unknown type Nope\.\n {2}schema\/b\.graphql:1:24/,
  );
  await breakWith(
    { 'app/schema/b.graphql': '', 'app/resolvers/b.ts': 'process.exit(7)' },
    /ended while loading \(code 7\)/,
  );
  write({ 'app/resolvers/b.ts': 'console.error("stuck"); for (;;);' });
  await until(() => output.stderr.includes('stuck'));
  await breakWith(
    { 'app/resolvers/b.ts': 'export { typeDefs } from "../lib/later.js";' },
    /Cannot find module/,
  );
  write({ 'app/lib/later.ts': 'export const typeDefs = "extend type Query { b: Int }";' });
  await untilAnswer('{ b }', { b: null });
});

test('dev waits out a project that is broken from the start, or that crashes', async (t) => {
  const { post, write, untilAnswer } = await develop(t, { ...FILES, 'app/schema/b.graphql': 'type {' });
  const unavailable = await post({ query: '{ word }' });
  assert.deepEqual(
    [unavailable.status, /Syntax Error/.test(unavailable.body.errors[0].message)],
    [503, true],
  );
  write({ 'app/schema/b.graphql': '' });
  await untilAnswer('{ word }', { word: 'one' });
  assert.equal((await post({ query: '{ crash }' })).status, 503);
  write({ 'shared/word.ts': 'export const word = "again";' });
  await untilAnswer('{ word }', { word: 'again' });
});

test('dev reads and watches .env, under the real environment', async (t) => {
  const root = makeProject({
    'schema/a.graphql': 'type Query { env: [String] }',
    'resolvers/a.mjs':
      'export const Query = { env: () => ["A", "B", "C"].map((name) => process.env[name]) };',
    '.env': 'A=1\nB=1\nC=1',
  });
  const { ask } = await startServer(t, root, [CLI, 'dev'], { C: 'real' });
  assert.deepEqual((await ask('{ env }')).data.env, ['1', '1', 'real']);
  writeFiles(root, { '.env': 'A=2\nC=2' });
  await until(async () => isDeepStrictEqual((await ask('{ env }')).data.env, ['2', null, 'real']));
});

test("dev runs the user's own app, restarts it on a change, and keeps the types current", async (t) => {
  const root = makeProject({
    'api/a.graphql': 'type Query { word: String, pid: Int }',
    'resolvers/a.ts': 'export const Query = { word: (_, __, { word }) => word, pid: () => process.pid };',
    'word.ts': 'export const word: string = "one";',
    'app.ts': `
      import express from 'express';
      import { graphfold, listen } from 'graphfold';
      import { word } from './word';
      const app = express().use('/graphql', await graphfold({ schema: 'api', context: () => ({ word }) }));
      const server = await listen(app, { port: Number(process.env.PORT), host: '127.0.0.1' });
      console.log(\`http://127.0.0.1:\${server.address().port}/graphql\`);`,
  });
  const { output, child } = await startServer(t, root, [CLI, 'dev', 'app.ts']);
  const url = () => output.stdout.match(/http:\S+/g).at(-1);
  const ask = (query) =>
    clientOf(url())
      .ask(query)
      .then(
        ({ data }) => data,
        () => undefined,
      );
  const types = () => readFileSync(join(root, 'resolvers/_types.ts'), 'utf8');
  assert.deepEqual(await ask('{ word }'), { word: 'one' });
  assert.match((await send(url(), { headers: { accept: 'text/html' } })).text, /<!doctype html>/);

  writeFiles(root, { 'word.ts': 'export const word = "two";' });
  await until(async () => (await ask('{ word }'))?.word === 'two');
  writeFiles(root, { 'api/a.graphql': 'type Query { renamed: String, pid: Int }' });
  await until(() => output.stdout.includes('Waiting for a change'));
  assert.match(output.stderr, /^error: Query.word, in resolvers\/a.ts, is not in the schema/);
  assert.match(types(), /renamed\?:/);

  writeFiles(root, { 'api/b.graphql': 'extend type Query { word: String }' });
  const { pid } = await until(() => ask('{ pid }'));
  child.kill('SIGKILL');
  await until(() => !isAlive(pid));
});
