import { AUTHORS, BOOKS, GENRES } from './data.js';

const record = `query ($id: Int!) { bookByBookId(bookId: $id) { bookId title genre pages price published } }`;

const page = (choice) => `query ($genre: String!, $pages: Int!) {
  allBooks(${choice}, first: 50) {
    totalCount
    nodes { bookId title pages price authorByAuthorId { name country } }
    pageInfo { hasNextPage endCursor }
  }
}`;

const tree = (choice, order) => `query ($from: Int!) {
  allAuthors(${choice}, first: 20) {
    nodes {
      name
      booksByAuthorId(first: 50) {
        nodes { title price reviewsByBookId(orderBy: ${order}, first: 5) { nodes { stars body written } } }
      }
    }
  }
}`;

/** `warmUp` is how many requests it takes until no server gets faster. `variablesOf` makes the variables of the nth request. */
export const REQUESTS = {
  'A record by key': {
    target: 1.5,
    warmUp: 30_000,
    variablesOf: (n) => ({ id: 1 + ((n * 7919) % BOOKS) }),
    graphfold: record,
    PostGraphile: record,
  },
  'A filtered, ordered page of 50 with a relation and a count': {
    target: 1.2,
    warmUp: 5000,
    variablesOf: (n) => ({ genre: `Genre ${n % GENRES}`, pages: 50 + ((n * 31) % 701) }),
    graphfold: page('where: { genre: { eq: $genre }, pages: { gte: $pages } }, orderBy: { title: ASC }'),
    PostGraphile: page(
      'filter: { genre: { equalTo: $genre }, pages: { greaterThanOrEqualTo: $pages } }, orderBy: TITLE_ASC',
    ),
  },
  '20 parents, their children and five grandchildren each': {
    target: 1.2,
    warmUp: 400,
    variablesOf: (n) => ({ from: (n * 7919) % (AUTHORS - 20) }),
    graphfold: tree('where: { authorId: { gt: $from } }', '{ written: DESC }'),
    PostGraphile: tree('filter: { authorId: { greaterThan: $from } }', 'WRITTEN_DESC'),
  },
};
