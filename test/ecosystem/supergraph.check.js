import assert from 'node:assert/strict';
import { test } from 'node:test';
import { getStitchedSchemaFromSupergraphSdl } from '@graphql-tools/federation';
import { composeServices } from '@theguild/federation-composition';
import { batch } from 'graphfold';
import { subgraph } from 'graphfold/federation';
import { graphql, parse } from 'graphql';
import { plain } from '../support/project.js';
import { serve } from '../support/server.js';

const link = (...imports) =>
  `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ${JSON.stringify(imports)})`;
const BOOKS = [
  { id: '1', title: 'Emma', grams: 300, stock: -1 },
  { id: '2', title: 'Persuasion', grams: 200, stock: -1 },
];

const SUBGRAPHS = {
  catalogue: {
    typeDefs: `${link('@key', '@shareable', '@inaccessible', '@tag', '@composeDirective')}
      extend schema @link(url: "https://example.com/shelf/v1.0", import: ["@shelf"]) @composeDirective(name: "@shelf")
      directive @shelf on OBJECT
      interface Item @key(fields: "id") { id: ID! }
      type Book implements Item @key(fields: "id") @shelf { id: ID!, title: String @shareable @tag(name: "public"), grams: Int @inaccessible, stock: Int }
      extend type Query { books: [Book] }`,
    resolvers: {
      Query: { books: () => BOOKS },
      Book: { __resolveReference: batch((all) => all.map(({ id }) => BOOKS.find((book) => book.id === id))) },
      Item: {
        __resolveType: () => 'Book',
        __resolveReference: ({ id }) => BOOKS.find((book) => book.id === id),
      },
    },
  },
  warehouse: {
    typeDefs: `${link('@key', '@external', '@requires', '@provides', '@override')}
      extend type Book @key(fields: "id") {
        id: ID!, title: String @external, grams: Int @external, postage: Int @requires(fields: "grams"), stock: Int @override(from: "catalogue")
      }
      type Query { featured: Book @provides(fields: "title") }`,
    resolvers: {
      Query: { featured: () => ({ id: '2', title: 'Persuasion' }) },
      Book: { postage: ({ grams }) => grams / 100, stock: ({ id }) => id * 10 },
    },
  },
  reviews: {
    typeDefs: `${link('@key', '@interfaceObject')} type Item @key(fields: "id") @interfaceObject { id: ID!, stars: Int } type Query { best: Item }`,
    resolvers: { Query: { best: () => ({ id: '1' }) }, Item: { stars: ({ id }) => 6 - id } },
  },
};

test('three subgraphs compose, and answer together behind a gateway', async (t) => {
  const services = [];
  for (const [name, options] of Object.entries(SUBGRAPHS)) {
    const { url, ask } = await serve(t, { ...options, plugins: [subgraph()] });
    services.push({ name, url, typeDefs: parse((await ask('{ _service { sdl } }')).data._service.sdl) });
  }
  const { supergraphSdl, errors } = composeServices(services);
  assert.deepEqual(errors, undefined);
  assert.match(supergraphSdl, /@shelf/);

  const schema = getStitchedSchemaFromSupergraphSdl({ supergraphSdl });
  const source =
    '{ books { title postage stock } featured { title postage } best { stars ... on Book { title } } }';
  assert.deepEqual(plain(await graphql({ schema, source, contextValue: {} })), {
    data: {
      books: [
        { title: 'Emma', postage: 3, stock: 10 },
        { title: 'Persuasion', postage: 2, stock: 20 },
      ],
      featured: { title: 'Persuasion', postage: 2 },
      best: { stars: 5, title: 'Emma' },
    },
  });
  assert.equal(schema.getType('Book').getFields().grams, undefined);
});
