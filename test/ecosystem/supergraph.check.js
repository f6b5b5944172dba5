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
  const { supergraphSdl, errors } = await compose(t, SUBGRAPHS);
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

async function compose(t, subgraphs) {
  const services = [];
  for (const [name, options] of Object.entries(subgraphs)) {
    const { url, ask } = await serve(t, { ...options, plugins: [subgraph()] });
    services.push({ name, url, typeDefs: parse((await ask('{ _service { sdl } }')).data._service.sdl) });
  }
  return composeServices(services);
}

test('composition refuses a field that only its neighbour block shares', async (t) => {
  const typeDefs = [link('@shareable'), 'extend type Query @shareable { a: Int }', 'type Query { b: Int }'];
  const { errors } = await compose(t, { one: { typeDefs, mocks: true }, two: { typeDefs, mocks: true } });
  assert.deepEqual(
    errors.map(({ message }) => /^Non-shareable field "(.*?)"/.exec(message)?.[1]),
    ['Query.b'],
  );
});

test('subgraphs of several files, with foreign extensions and an interface entity, answer together', async (t) => {
  const { supergraphSdl, errors } = await compose(t, {
    pets: {
      typeDefs: `${link('@key')} interface Pet @key(fields: "id") { id: ID!, name: String }
        type Cat implements Pet @key(fields: "id") { id: ID!, name: String }
        type Owner @key(fields: "id") { id: ID!, age: Int }
        union Hit = Owner
        enum Mood { CALM }
        type Query { mood: Mood, hit: Hit }`,
      resolvers: {
        Query: { mood: () => 'CALM', hit: () => null },
        Pet: { __resolveType: () => 'Cat' },
        Cat: { __resolveReference: ({ id }) => ({ id, name: 'Tom' }) },
        Owner: { __resolveReference: ({ id }) => ({ id, age: 40 }) },
      },
    },
    shows: {
      typeDefs: [
        `${link('@key', '@interfaceObject')} type Pet @key(fields: "id") @interfaceObject { id: ID!, mood: Mood }`,
        `${link('@key', '@requires')} type Owner @key(fields: "id") { id: ID!, fee: Int @requires(fields: "age") }`,
        `${link('@external')} extend type Owner @external { age: Int }`,
        'extend enum Mood { PROUD } extend union Hit = Show type Show { winner: Pet, judge: Owner }',
        'extend type Query { latest: Hit }',
      ],
      resolvers: {
        Query: { latest: () => ({ __typename: 'Show', winner: { id: 1, mood: 'PROUD' }, judge: { id: 2 } }) },
        Owner: { fee: ({ age }) => age / 2 },
      },
    },
  });
  assert.deepEqual(errors, undefined);
  const schema = getStitchedSchemaFromSupergraphSdl({ supergraphSdl });
  const source = '{ latest { ... on Show { winner { name mood } judge { fee } } } }';
  assert.deepEqual(plain(await graphql({ schema, source, contextValue: {} })), {
    data: { latest: { winner: { name: 'Tom', mood: 'PROUD' }, judge: { fee: 20 } } },
  });
});
