import { batch } from 'graphfold';
import { query, rowsFor, type AuthorRow, type BookRow } from './_database.js';

export default {
  Query: {
    authors: () => query<AuthorRow>('SELECT * FROM authors ORDER BY id'),
  },
  Author: {
    books: batch((authors: readonly AuthorRow[]) =>
      rowsFor<BookRow>(
        'books',
        'authorId',
        authors.map((author) => author.id),
      ),
    ),
  },
};
