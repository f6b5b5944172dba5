import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runNode } from '../support/cli.js';
import { makeProject } from '../support/project.js';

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
