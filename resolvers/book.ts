import { query, type AuthorRow, type BookRow } from './_database.js';

export default {
  Query: {
    book: (_root: unknown, { id }: { id: string }) =>
      query<BookRow>('SELECT * FROM books WHERE id = ?', id)[0],
    books: (_root: unknown, { genre }: { genre?: string | null }) =>
      query<BookRow>('SELECT * FROM books WHERE genre = coalesce(?, genre) ORDER BY id', genre ?? null),
  },
  Book: {
    author: (book: BookRow) => query<AuthorRow>('SELECT * FROM authors WHERE id = ?', book.authorId)[0],
  },
};
