import { batch } from 'graphfold';
import { query, rowsFor, type AuthorRow, type BookRow } from './_database.js';
import type { Resolvers } from './_types.js';

export default {
  Query: {
    book: (_root, { id }) => query<BookRow>('SELECT * FROM books WHERE id = ?', id)[0],
    books: (_root, { genre }) =>
      query<BookRow>('SELECT * FROM books WHERE genre = coalesce(?, genre) ORDER BY id', genre ?? null),
  },
  Book: {
    author: batch((books) =>
      rowsFor<AuthorRow>(
        'authors',
        'id',
        books.map((book) => book.authorId),
      ).flat(),
    ),
  },
} satisfies Resolvers;
