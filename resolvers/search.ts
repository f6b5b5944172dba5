import { query, type AuthorRow, type BookRow } from './_database.js';
import type { Resolvers } from './_types.js';

export default {
  Query: {
    search: (_root, { text }) => [
      ...query<AuthorRow>('SELECT * FROM authors WHERE instr(lower(name), lower(?))', text),
      ...query<BookRow>('SELECT * FROM books WHERE instr(lower(title), lower(?))', text),
    ],
  },
  SearchResult: {
    __resolveType: (result) => ('title' in result ? 'Book' : 'Author'),
  },
} satisfies Resolvers;
