import assert from 'node:assert/strict';
import { GraphQLError } from 'graphql';
import { cache } from 'graphfold/cache';
import { serve } from './server.js';

const SCHEMA = `
  type Book @cacheControl(maxAge: 60) {
    id: ID!  title: String  author: Author  stock: Int @cacheControl(maxAge: 5)  mine: Boolean @cacheControl(scope: PRIVATE)
    size: Size  reviews: [Review!]  sequel: Book @cacheControl(inheritMaxAge: true)
  }
  type Author @cacheControl(maxAge: 100) { id: ID!  name: String }
  type Size @cacheControl(inheritMaxAge: true) { pages: Int }
  type Review { stars: Int }
  type BookConnection @cacheControl(maxAge: 60) { totalCount: Int  edges: [BookEdge!] }
  type BookEdge @cacheControl(inheritMaxAge: true) { node: Book }
  union Found = Book | Author
  type Payload { ok: Boolean  book: Book }
  scalar Any
  type Query {
    book(id: ID!): Book
    books(title: String): [Book!]!
    newest: Book
    page: BookConnection
    author: Author
    found: [Found!]
    longer: Book @cacheControl(maxAge: 500)
    size: Size
    time: Int
    echo(value: Any): String @cacheControl(maxAge: 60)
  }
  type Mutation { save(id: ID!, title: String): Book  wrapped(id: ID!): Payload  fail(code: String): Book }`;

/** `runs` counts the root fields of queries. `hold()` keeps them waiting, after they have read, until it is released. */
export async function serveShop(
  t,
  settings,
  { plugins = [], typeDefs = '', resolvers = {}, books, ...options } = {},
  serveWith = (given) => serve(t, given),
) {
  const author = { __typename: 'Author', id: 'a', name: 'Ann' };
  const bookOf = (id, title) => ({ __typename: 'Book', id, title, author, size: {}, reviews: [] });
  books ??= new Map();
  for (const id of ['1', '2']) books.set(id, bookOf(id, `Book ${id}`));
  const shop = { runs: 0, books, gate: undefined };
  const counted = (read) => (_root, args, context) => {
    shop.runs++;
    const value = read(args, context);
    return shop.gate ? shop.gate.then(() => value) : value;
  };
  const save = (_root, { id, title }) => books.set(id, bookOf(id, title)).get(id);
  const plugin = cache(settings);
  const Query = {
    book: ({ id }) => books.get(id),
    books: ({ title }) => [...books.values()].filter((book) => !title || book.title === title),
    newest: () => [...books.values()].at(-1),
    page: () => ({ totalCount: books.size, edges: [...books.values()].map((node) => ({ node })) }),
    author: () => author,
    found: () => [author],
    longer: () => books.get('1'),
    size: () => ({}),
    time: () => 1,
    echo: ({ value }) => (value === 'bad' ? new Error('No.') : String(value)),
    ...resolvers.Query,
  };
  const server = await serveWith({
    typeDefs: SCHEMA + typeDefs,
    resolvers: {
      ...resolvers,
      Query: Object.fromEntries(Object.entries(Query).map(([name, read]) => [name, counted(read)])),
      Mutation: {
        save,
        wrapped: (root, args) => ({ ok: true, book: save(root, args) }),
        fail: (_root, { code }) => new GraphQLError('No.', { extensions: { code } }),
      },
    },
    plugins: [plugin, ...plugins],
    ...options,
  });
  t.after(() => server.endpoint.close());
  return Object.assign(shop, server, {
    invalidate: plugin.invalidate,
    async isHit(...request) {
      const before = shop.runs;
      assert.equal((await server.ask(...request)).errors, undefined);
      return shop.runs === before;
    },
    hold() {
      let release;
      shop.gate = new Promise((resolve) => (release = resolve));
      return () => ((shop.gate = undefined), release());
    },
  });
}

const QUERIES = {
  one: '{ book(id: 1) { id title } }',
  two: '{ book(id: 2) { key: id title } }',
  noId: '{ book(id: 2) { title } }',
  absent: '{ book(id: 7) { id } }',
  list: '{ books { id } }',
  empty: '{ books(title: "New") { id } }',
  newest: '{ newest { id } }',
  count: '{ page { totalCount } }',
  edges: '{ page { edges { node { id } } } }',
  author: '{ author { name } }',
  nested: '{ book(id: 2) { id author { id } } }',
};
const OF_ANY_BOOK = ['noId', 'absent', 'list', 'empty', 'newest', 'count', 'edges'];

/** Fills the cache through `reader`, makes each change through `writer`, and checks just what was evicted. */
export async function checkEvictions(reader, writer) {
  const ofBooks = ['one', 'two', ...OF_ANY_BOOK, 'nested'];
  for (const [change, expected] of [
    [{ type: 'Book', id: 1 }, ['one', ...OF_ANY_BOOK]],
    [{ type: 'Book' }, ofBooks],
    [[{ type: 'Author', id: 'b' }], ['author']],
    [{ type: 'Author', id: 'a' }, ['author', 'nested']],
    [{ type: 'Found' }, Object.keys(QUERIES)],
    [{ type: 'Query' }, Object.keys(QUERIES)],
    [{ type: 'Review' }, []],
    ['save(id: 1) { id }', ['one', ...OF_ANY_BOOK]],
    ['save(id: 1) { title }', ofBooks],
    ['wrapped(id: 1) { book { id } }', ['one', ...OF_ANY_BOOK]],
    ['wrapped(id: 1) { ok }', ofBooks],
    ['fail { id }', ofBooks],
    ['fail(code: "FORBIDDEN") { id }', []],
    ['save(id: 7, title: "New") { id }', OF_ANY_BOOK],
  ]) {
    for (const query of Object.values(QUERIES)) await reader.ask(query);
    await (typeof change === 'string' ? writer.ask(`mutation { ${change} }`) : writer.invalidate(change));
    const evicted = [];
    for (const [name, query] of Object.entries(QUERIES)) if (!(await reader.isHit(query))) evicted.push(name);
    assert.deepEqual(evicted, expected, JSON.stringify(change));
  }
  assert.deepEqual(await reader.ask(QUERIES.empty), { data: { books: [{ id: '7' }] } });
}
