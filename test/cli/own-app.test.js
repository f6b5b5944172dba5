import assert from 'node:assert/strict';
import { test } from 'node:test';
import { auth } from 'graphfold/auth';
import { run, runNode } from '../support/cli.js';
import { makeProject, refusalOf, withWarnings } from '../support/project.js';

const GUARDED = {
  'schema/q.graphql': 'type Query { secret: String @auth, deep: Query }',
  'resolvers/q.mjs': 'export const Query = { secret: () => "told", deep: () => ({}) };',
  'graphfold.config.ts': `import { auth } from 'graphfold/auth'; export default { plugins: [auth()], limits: { depth: 2 } };`,
};
const PLAIN = { ...GUARDED, 'schema/q.graphql': 'type Query { secret: String, deep: Query }' };

async function outputOf(files, code, ...flags) {
  const app = `
    import { graphfold, loadSchema } from 'graphfold';
    const codeOf = async (endpoint, query = '{ secret }') => (await endpoint.execute({ query })).errors?.[0].extensions.code;
    ${code}`;
  const { stdout, stderr } = await runNode(makeProject({ ...files, 'app.mjs': app }), [...flags, 'app.mjs']);
  return stdout + stderr;
}

test('config: true reads the config under the other options, and keeps its guards and limits', async () => {
  const code = `
    const endpoint = await graphfold({ config: true, plugins: [{ name: 'mine' }], limits: { tokens: 9 }, context: undefined });
    console.log(await codeOf(endpoint), await codeOf(endpoint, '{ deep { deep { secret } } }'));
    console.log(await codeOf(await graphfold({ config: 'graphfold.config.ts', limits: { depth: 3 } }), '{ deep { deep { secret } } }'));
    console.log((await loadSchema({ config: true })).getDirective('auth').name);`;
  assert.equal(await outputOf(GUARDED, code), 'UNAUTHENTICATED LIMIT_EXCEEDED\nUNAUTHENTICATED\nauth\n');
  assert.match(await outputOf({}, 'await graphfold({ config: true });'), /There is no graphfold.config.ts/);
});

test('a config that lies unused gets a warning, unless that is intended or it was passed', async () => {
  const unused = /warning: graphfold.config.ts is not in use[^]*\{ config: true \}/;
  const imported = 'import config from "./graphfold.config.ts";';
  const register = ['--import', 'graphfold/register'];
  assert.match(await outputOf(PLAIN, 'await graphfold();'), unused);
  assert.match(await outputOf(GUARDED, 'await loadSchema();'), unused);
  assert.match(
    await outputOf(PLAIN, `${imported} await graphfold({ limits: config.limits });`, ...register),
    unused,
  );
  assert.equal(
    await outputOf(PLAIN, 'await graphfold({ config: false }); await graphfold({ schema: "schema" });'),
    '',
  );
  assert.equal(
    await outputOf(
      GUARDED,
      `${imported} await graphfold(config); await graphfold({ ...config, ide: true });`,
      ...register,
    ),
    '',
  );
});

test('a guard that would have no effect is pointed out', async (t) => {
  const helpFor = async (use) =>
    (await refusalOf({}, { typeDefs: `type Query ${use} { a: Int }` })).diagnostics[0].help;
  assert.match(await helpFor('@auth'), /auth\(\) from "graphfold\/auth"/);
  assert.match(await helpFor('@key(fields: "a")'), /subgraph\(\) from "graphfold\/federation"/);

  const warningsOf = async (typeDefs, options) =>
    (await withWarnings(t, {}, { typeDefs, rootValue: () => ({}), ...options })).warnings;
  const declared = 'directive @auth on FIELD_DEFINITION type Query { a: Int @auth }';
  assert.match(await warningsOf(declared), /Nothing enforces @auth.*\n {2}options.typeDefs:1:57/);
  for (const options of [
    { plugins: [auth()] },
    { directives: { auth: () => () => 1 } },
    { transform: (schema) => schema },
  ])
    assert.equal(await warningsOf(declared, options), '');

  const hidden = 'type Query { a: Int, b: Int @visible(to: ["staff"]) }';
  assert.match(await warningsOf(hidden), /@visible, but there is no "audience" option/);
  assert.equal(await warningsOf(hidden, { audience: () => 'staff' }), '');
});

const WITH_SECRET = {
  'schema/q.graphql': 'type Query { word: String @auth }',
  'graphfold.config.mjs': `
    import { auth } from 'graphfold/auth';
    import { redis } from 'graphfold/redis';
    const { store } = process.env.NO_REDIS ? {} : redis(process.env.REDIS_URL);
    const jwt = { secret: process.env.JWT_SECRET, algorithms: ['HS256'] };
    export default { plugins: [auth({ jwt })], persisted: { automatic: { store } }, mocks: true };`,
};

test('types and print need no secret, and check reads one from --env-file', async () => {
  const folder = makeProject({
    ...WITH_SECRET,
    'local.env': `\uFEFFNO_REDIS=1\r  \r\nJWT_SECRET="${'s'.repeat(32)}"\r\n`,
  });
  assert.match((await run(folder, ['print'])).stdout, /word: String @auth/);
  assert.equal((await run(folder, ['types'])).code, 0);
  assert.match((await run(folder, ['check'], { NO_REDIS: '1' })).stderr, /needs exactly one of secret/);
  assert.equal((await run(folder, ['check', '--env-file', 'local.env'])).stdout, 'No problems found.\n');
  assert.match((await run(folder, ['token', '--env-file', 'local.env'])).stdout, /^ey/);
});
