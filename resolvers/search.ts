import { query, type AuthorRow, type BookRow } from './_database.js';

export default {
  Query: {
    search: (_root: unknown, { text }: { text: string }) => [
      ...query<AuthorRow>('SELECT * FROM authors WHERE instr(lower(name), lower(?))', text),
      ...query<BookRow>('SELECT * FROM books WHERE instr(lower(title), lower(?))', text),
    ],
  },
  SearchResult: {
    __resolveType: (result: AuthorRow | BookRow) => ('title' in result ? 'Book' : 'Author'),
  },
};
