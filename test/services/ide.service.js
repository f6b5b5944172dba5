import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import express from 'express';
import { graphfold } from 'graphfold';
import helmet from 'helmet';
import { openPage } from '../support/browser.js';
import { CLI, startServer } from '../support/cli.js';
import { makeProject, REPOSITORY, writeFiles } from '../support/project.js';
import { start, until } from '../support/server.js';

test("under helmet's CSP and any path, the IDE runs queries and shows docs, from one origin", async (t) => {
  process.env.BOOKSHOP_DB = join(makeProject(), 'shop.db');
  const endpoint = await graphfold({
    schema: join(REPOSITORY, 'schema'),
    resolvers: join(REPOSITORY, 'resolvers'),
    ide: true,
  });
  const { origin } = await start(t, express().use(helmet()).use('/deep/api', endpoint));
  const { page, requests, complaints, runQuery, resultShows } = await openPage(t);

  for (const path of ['/deep/api/', '/deep/api']) {
    await page.goto(origin + path);
    await runQuery(
      '{\n  books(genre: FICTION) {\n    title\n    published\n    author {\n      name\n    }\n  }\n}',
    );
    await resultShows('Jane Austen');
  }
  await page.getByLabel('Show Documentation Explorer').click();
  await page
    .locator('.graphiql-doc-explorer')
    .getByRole('link', { name: 'Query', exact: true })
    .first()
    .click();
  await page.getByText('Authors and books whose name or title holds the text.').waitFor();
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });

  await runQuery('subscription { reviewAdded { text } }');
  const { events } = await import('../../resolvers/_events.ts');
  await until(() => events.subscriberCount() === 1);
  await endpoint.execute({
    query: 'mutation { addReview(input: { bookId: 1, stars: 5, text: "Sparkling" }) { id } }',
  });
  await resultShows('Sparkling');

  assert.deepEqual(
    requests.filter((url) => !url.startsWith(`${origin}/deep/api`)),
    [],
  );
  assert.deepEqual(complaints, []);
});

test('under dev the IDE follows the schema through reloads and headers, and keeps those', async (t) => {
  const folder = makeProject({
    'schema/q.graphql': 'type Query { first: Int, forStaff: Int @visible(to: ["staff"]) }',
    'graphfold.config.mjs': 'export default { mocks: true, audience: ({ req }) => req.headers["x-role"] };',
  });
  const { url } = await startServer(t, folder, [CLI, 'dev']);
  const { page } = await openPage(t);
  const docs = page.locator('.graphiql-doc-explorer');
  const open = page.getByLabel('Show Documentation Explorer');
  const untilDocsShow = (name) =>
    until(async () => {
      if (await open.isVisible()) await open.click();
      const link = docs.getByRole('link', { name: 'Query', exact: true }).first();
      if (await link.isVisible()) await link.click({ timeout: 1000 }).catch(() => {});
      return docs.getByRole('link', { name, exact: true }).isVisible();
    }, name);

  await page.goto(url);
  await untilDocsShow('first');
  writeFiles(folder, { 'schema/more.graphql': 'extend type Query { added: Int }' });
  await untilDocsShow('added');

  await page.getByRole('button', { name: 'Headers' }).click();
  const headers = page.locator('.graphiql-editor-tool .CodeMirror').last();
  await headers.evaluate((editor) => editor.CodeMirror.setValue('{ "x-role": "staff" }'));
  await untilDocsShow('forStaff');
  await page.reload();
  await untilDocsShow('forStaff');
});
