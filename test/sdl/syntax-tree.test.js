import assert from 'node:assert/strict';
import { test } from 'node:test';
import { SchemaError, SyntaxTree } from 'graphfold';
import { parse } from 'graphql';

const flat = (tree) => String(tree).replace(/\s+/g, ' ');
const TREE = SyntaxTree.from(
  'type Book { id: ID!, tags: [Tag!] } enum Genre { FICTION } extend enum Genre { HISTORY } directive @a(n: Int) on OBJECT',
);

test('is made from text, a document or a tree, and changes none of them', () => {
  const document = parse('type A { a: Int }');
  const tree = SyntaxTree.from(document);
  assert.equal(SyntaxTree.from(tree), tree);
  assert.equal(Object.isFrozen(document.definitions[0]), false);
  assert.throws(() => tree.ast.definitions[0].fields.pop(), TypeError);
  assert.deepEqual(
    [
      SyntaxTree.emptyDocument(),
      SyntaxTree.emptyQuery(),
      SyntaxTree.emptyMutation(),
      SyntaxTree.from(''),
    ].map(flat),
    ['', 'type Query', 'type Mutation', ''],
  );
  for (const bad of ['type {', '{ a }', undefined, 5]) assert.throws(() => SyntaxTree.from(bad), SchemaError);
});

test('finds by name or pattern', () => {
  const global = /^G/g;
  assert.deepEqual(
    [TREE.find(global), TREE.find(global), TREE.find('@a')].map((node) => node.name.value),
    ['Genre', 'Genre', 'a'],
  );
  const { node: _node, ...tags } = TREE.findField(/./, /^t/);
  assert.deepEqual(tags, { name: 'tags', type: '[Tag!]', typeName: 'Tag', nullable: true });
  assert.equal(TREE.findField('Book', 'id').nullable, false);
  assert.equal(TREE.findEnumValue('Genre', /^H/).name.value, 'HISTORY');
  assert.deepEqual(
    [TREE.find('Nope'), TREE.findField('Genre', 'FICTION'), TREE.findEnumValue('Book', 'id')],
    [undefined, undefined, undefined],
  );
});

test("appends by start-up's rules, or replaces", () => {
  assert.equal(
    flat(SyntaxTree.from('extend type Query { b: Int }').append('type Query { a: Int }')),
    'type Query { a: Int b: Int }',
  );
  const directive = 'directive @a(n: Int) on OBJECT ';
  for (const [older, newer, expected] of [
    ['type T { a: Int b: Int }', 'extend type T { a: ID c: ID }', 'type T { a: ID b: Int c: ID }'],
    ['type T { a: Int }', 'enum T { A }', 'enum T { A }'],
    ['"old" type T { "kept" a: Int }', '"new" type T { a: Int }', '"new" type T { "kept" a: Int }'],
    [`${directive}type T @a(n: 1) @b`, 'type T @a(n: 2)', `${directive}type T @b @a(n: 2)`],
    [directive, 'directive @a on ENUM', 'directive @a on ENUM'],
    ['schema { query: A mutation: M }', 'schema { query: B }', 'schema { mutation: M query: B }'],
  ]) {
    assert.throws(() => SyntaxTree.from(older).append(newer), SchemaError);
    assert.equal(flat(SyntaxTree.from(older).append(newer, { onConflict: 'replace' })), expected);
  }
});

test('takes and removes, leaving the original as it was', () => {
  const before = String(TREE);
  const { tree, rest } = SyntaxTree.emptyQuery().take(TREE, 'Genre');
  assert.equal(flat(tree), 'type Query enum Genre { FICTION HISTORY }');
  assert.equal(flat(rest.remove('@a').remove('Book', /^t/)), 'type Book { id: ID! }');
  assert.throws(() => TREE.remove('Boook'), /Did you mean Book/);
  assert.throws(() => TREE.remove('Book', 'di'), /has no di/);
  assert.throws(() => tree.take(TREE, 'Nope'), /has no Nope/);
  assert.equal(String(TREE), before);
});
