import assert from 'node:assert/strict';
import { test } from 'node:test';
import { buildSchema, lexicographicSortSchema, parse, print, printSchema } from 'graphql';
import { schemaOf } from '../support/project.js';
import { randomOf } from '../support/random.js';

const SDL = `
  "The API." schema @tag(name: "s") { query: Root, mutation: Mutation }
  directive @tag(name: String!) repeatable on SCHEMA | OBJECT | INTERFACE | UNION | ENUM | INPUT_OBJECT | SCALAR | FIELD_DEFINITION
  "A day." scalar Date @tag(name: "d") @specifiedBy(url: "https://example.com/date")
  interface Node @tag(name: "n") { id: ID! }
  interface Named implements Node { id: ID!, "Its name." name(upper: Boolean = false): String }
  "A cup." type Cup implements Node & Named @tag(name: "a") @tag(name: "b") {
    id: ID!, name(upper: Boolean = false): String, size: Size @deprecated(reason: "Old."), made: Date @tag(name: "f")
  }
  type Pot implements Node { id: ID!, cups("Which." by: Filter = { sizes: [SMALL] }, first: Int): [Cup!]! }
  type Subscription { price: Float, plan: String }
  union Ware @tag(name: "u") = Cup | Pot
  enum Size @tag(name: "e") { SMALL "Mid." MEDIUM LARGE @deprecated }
  input Filter @tag(name: "i") { sizes: [Size!] = [LARGE], after: Date, not: Filter }
  type Root { node(id: ID!): Node, wares: [Ware], plan: Subscription }
  type Mutation { fire(size: Size = MEDIUM): Cup, smash(id: ID!): Boolean }
`;
const LISTS = ['fields', 'values', 'types', 'interfaces', 'operationTypes', 'directives'];

/** A definition as several, some of them extensions, with some members repeated. */
function cut(node, random) {
  if (node.kind === 'DirectiveDefinition') return random.times(1, 2, () => node);
  const pieces = random.times(1, 4, (index) => ({
    ...node,
    ...Object.fromEntries(LISTS.filter((list) => list in node).map((list) => [list, []])),
    ...(index > 0 &&
      random.chance(0.6) && { kind: node.kind.replace('Definition', 'Extension'), description: undefined }),
  }));
  for (const list of LISTS) {
    for (const [index, item] of (node[list] ?? []).entries()) {
      const homes = random.times(1, list === 'directives' ? 1 : 2, () => random.pick(pieces));
      // A schema definition cannot be empty.
      if (list === 'operationTypes' && index === 0) homes.push(...pieces);
      for (const piece of new Set(homes)) piece[list].push(item);
    }
  }
  return pieces.filter((piece, index) => index === 0 || LISTS.some((list) => piece[list]?.length));
}

function fingerprint(schema) {
  const uses = (element) => (element.astNode?.directives ?? []).map(print).sort().join(' ');
  const types = Object.values(lexicographicSortSchema(schema).getTypeMap());
  return {
    sdl: printSchema(lexicographicSortSchema(schema)),
    uses: [schema, ...types, ...types.flatMap((type) => Object.values(type.getFields?.() ?? {}))].map(uses),
  };
}

test('a schema cut into random files and extensions is the same schema', async () => {
  const expected = fingerprint(buildSchema(SDL));
  for (let seed = 0; seed < 100; seed++) {
    const random = randomOf(seed);
    const files = {};
    for (const piece of random.shuffle(parse(SDL).definitions.flatMap((node) => cut(node, random)))) {
      const name = `schema/${random.pick(['', 'x/', 'x/y/'])}${random.below(4)}.${random.pick(['graphql', 'gql'])}`;
      files[name] = `${files[name] ?? ''}${print(piece)}\n`;
    }
    assert.deepEqual(fingerprint(await schemaOf(files)), expected, `seed ${seed}`);
  }
});
