/** The project that the manual's examples take for granted. */
export const MANUAL_PROJECT = {
  'package.json': '{ "type": "module" }',
  'tsconfig.json': JSON.stringify({
    compilerOptions: {
      module: 'preserve',
      target: 'es2023',
      types: ['node'],
      strict: true,
      checkJs: true,
      skipLibCheck: true,
      noEmit: true,
    },
  }),
  'schema/all.graphql': `
    directive @upper on FIELD_DEFINITION | OBJECT
    directive @trim on ARGUMENT_DEFINITION | INPUT_FIELD_DEFINITION
    type Query { book(id: ID!): Book, books: [Book!]!, me: User, note: Note }
    type Mutation { addReview(bookId: ID!, stars: Int!): Review! }
    type Subscription { reviewAdded(bookId: ID!): Review! }
    type Book @key(fields: "id") { id: ID!, title: String, author: Author }
    type Author { name: String! }
    type Review { bookId: ID!, stars: Int! }
    type User { id: ID!, email: String }
    type Note { ownerId: ID!, text: String @auth(policy: "owner") }`,
  'graphfold.config.ts': `
    import { auth } from 'graphfold/auth';
    import { subgraph } from 'graphfold/federation';
    const types = { out: 'resolvers/_types.ts', context: './lib/context#Context', models: { Book: './lib/db#BookRow' } };
    export default { plugins: [auth(), subgraph()], types };`,
  'lib/context.ts':
    'import type { db } from "./db.js"; export interface Context { db: typeof db, language?: string }',
  'lib/db.ts': `
    export interface BookRow { id: string, title: string, authorId: string }
    export declare const db: {
      book(id: string): Promise<BookRow | undefined>;
      books(what: { withText: boolean }): Promise<BookRow[]>;
      checkPassword(email: string, password: string): Promise<{ id: string, roles: string[] } | undefined>;
      booksById(ids: string[]): Promise<BookRow[]>;
      authorsOf(books: readonly BookRow[]): Promise<{ name: string }[]>;
      authorsById(ids: string[]): Promise<Map<string, { name: string }>>;
    };`,
  'src/resolvers/index.ts': 'export const Query = {};',
  'types.d.ts':
    'declare module "serverless-http" { export default function serverless(app: unknown): unknown; }',
  'resolvers/hello.ts': 'export const Query = {};',
  'api.ts': `
    export const typeDefs = '', resolvers = {}, rootValue = {}, context = () => ({});
    export const requireKey = (_req: unknown, _res: unknown, next: () => void) => next();`,
};
