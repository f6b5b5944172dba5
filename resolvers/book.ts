import { batch } from 'graphfold';
import { query, rowsFor, type AuthorRow, type BookRow } from './_database.js';

export default {
  Query: {
    book: (_root: unknown, { id }: { id: string }) =>
      query<BookRow>('SELECT * FROM books WHERE id = ?', id)[0],
    books: (_root: unknown, { genre }: { genre?: string | null }) =>
      query<BookRow>('SELECT * FROM books WHERE genre = coalesce(?, genre) ORDER BY id', genre ?? null),
  },
  Book: {
    author: batch((books: readonly BookRow[]) =>
      rowsFor<AuthorRow>(
        'authors',
        'id',
        books.map((book) => book.authorId),
      ).flat(),
    ),
  },
};
