import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { CLI, startServer } from '../support/cli.js';
import { makeProject, REPOSITORY } from '../support/project.js';
import { serve } from '../support/server.js';

test('a nested query takes one SQL statement per level', async (t) => {
  process.env.BOOKSHOP_DB = join(makeProject(), 'shop.db');
  const { ask } = await serve(t, {
    schema: join(REPOSITORY, 'schema'),
    resolvers: join(REPOSITORY, 'resolvers'),
  });
  const { database } = await import('../../resolvers/_database.ts');
  const statements = t.mock.method(database, 'prepare');
  const { data } = await ask('{ authors { books { author { name } reviews { stars } } } }');
  assert.deepEqual(
    data.authors.map(({ books }) => books.map(({ author }) => author.name)),
    [['Jane Austen', 'Jane Austen'], ['Charles Darwin'], ['Edward Gibbon']],
  );
  assert.equal(statements.mock.callCount(), 4);
});

test('the bookshop is seeded on first start, and keeps a review over a restart', async (t) => {
  const env = { BOOKSHOP_DB: join(makeProject(), 'shop.db') };
  const first = await startServer(t, REPOSITORY, [CLI, 'serve'], env);
  assert.deepEqual(
    await first.ask('{ search(text: "emma") { ... on Book { published genre author { name } } } }'),
    {
      data: { search: [{ published: '1815-12-23', genre: 'FICTION', author: { name: 'Jane Austen' } }] },
    },
  );
  const add = (bookId, stars) =>
    first.ask('mutation($input: ReviewInput!) { addReview(input: $input) { stars } }', {
      input: { bookId, stars },
    });
  assert.deepEqual(await add(2, 5), { data: { addReview: { stars: 5 } } });
  assert.equal((await add(2, 6)).errors[0].message, 'A review has 1 to 5 stars.');
  assert.equal((await add(99, 1)).errors[0].message, 'There is no book 99.');
  first.child.kill('SIGTERM');
  assert.equal((await first.ended).stderr, '');

  const second = await startServer(t, REPOSITORY, [CLI, 'serve'], env);
  assert.deepEqual(await second.ask('{ books(genre: FICTION) { reviews { stars } } }'), {
    data: { books: [{ reviews: [] }, { reviews: [{ stars: 5 }] }] },
  });
});
