import { batch } from 'graphfold';
import { query, rowsFor, type AuthorRow, type BookRow } from './_database.js';
import type { Resolvers } from './_types.js';

export default {
  Query: {
    authors: () => query<AuthorRow>('SELECT * FROM authors ORDER BY id'),
  },
  Author: {
    books: batch((authors) =>
      rowsFor<BookRow>(
        'books',
        'authorId',
        authors.map((author) => author.id),
      ),
    ),
  },
} satisfies Resolvers;
