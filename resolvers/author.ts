import { query, type AuthorRow, type BookRow } from './_database.js';

export default {
  Query: {
    authors: () => query<AuthorRow>('SELECT * FROM authors ORDER BY id'),
  },
  Author: {
    books: (author: AuthorRow) =>
      query<BookRow>('SELECT * FROM books WHERE authorId = ? ORDER BY id', author.id),
  },
};
