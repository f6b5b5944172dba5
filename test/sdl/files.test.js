import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { parse, printSchema } from 'graphql';
import { makeProject, problemsOf, quietSchema, refusalOf, schemaOf } from '../support/project.js';

const fieldsOf = (schema) => Object.keys(schema.getQueryType().getFields());
const field = (name) => `extend type Query { ${name}: Int }`;

test('finds every extension in any case, in a stable order, and skips what is not schema', async () => {
  const schema = await schemaOf({
    'schema/z.GQL': field('z'),
    'schema/deep/er/m.graphqls': field('m'),
    'schema/a.GraphQL': field('a'),
    'schema/.git/x.graphql': 'broken',
    'schema/node_modules/x.graphql': 'broken',
    'schema/._a.graphql': '\0\x05\x16\x07',
    'schema/notes.txt': 'broken',
  });
  assert.deepEqual(fieldsOf(schema), ['a', 'm', 'z']);
});

test('follows links, reads a file once and ends a loop', async () => {
  const folder = makeProject({
    'schema/a.graphql': 'directive @l repeatable on OBJECT extend type Query @l { a: Int }',
    'elsewhere/b.graphql': field('b'),
  });
  symlinkSync(join(folder, 'elsewhere'), join(folder, 'schema/linked'));
  symlinkSync(join(folder, 'schema'), join(folder, 'elsewhere/back'));
  symlinkSync(join(folder, 'schema/a.graphql'), join(folder, 'schema/again.graphql'));
  const schema = await quietSchema({
    schema: [pathToFileURL(join(folder, 'schema')), join(folder, 'elsewhere')],
  });
  assert.deepEqual(fieldsOf(schema), ['a', 'b']);
  assert.equal(schema.getQueryType().astNode.directives.length, 1);

  symlinkSync(join(folder, 'gone'), join(folder, 'schema/gone.graphql'));
  await assert.rejects(
    quietSchema({ schema: join(folder, 'schema') }),
    /gone\.graphql cannot be read: it is a link to nothing/,
  );
});

test('a missing or empty folder is named, and nothing else is', async () => {
  const resolvers = { Query: { a: () => 1 } };
  assert.match(
    (await problemsOf({}, { resolvers })).join('|'),
    /^There is no schema folder or file at \S+\/schema\.$/,
  );
  assert.match(
    (await problemsOf({ 'schema/a.txt': '' })).join('|'),
    /^There is no \.graphql.* in \S+\/schema\.$/,
  );
});

const SDL = '"""\nCafé ☕\nau lait\n"""\ntype Query {\n  a: Int\n}\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

for (const [name, bytes] of Object.entries({
  'a byte-order mark': `\uFEFF${SDL}`,
  CRLF: SDL.replaceAll('\n', '\r\n'),
  'UTF-16LE': utf16(`\uFEFF${SDL}`),
  'UTF-16BE': utf16(`\uFEFF${SDL}`).swap16(),
  'UTF-16 with no mark': utf16(SDL),
  '#import lines': `#import "./b.graphql"\n${SDL}`,
})) {
  test(`a file with ${name} gives the same schema`, async () => {
    assert.equal(printSchema(await schemaOf({ 'schema/a.graphql': bytes })), SDL.trim());
  });
}

test('bytes of uncertain meaning are refused with their cause, and without noise', async () => {
  const other = { 'schema/q.graphql': 'type Query { cup: Cup }' };
  const problems = (bytes) => problemsOf({ ...other, 'schema/a.graphql': bytes });
  assert.deepEqual(await problems(Buffer.from('type Cup {\n "Café" a: Int }', 'latin1')), [
    [
      'schema/a.graphql is not valid UTF-8; its encoding may be a code page such as Windows-1252.',
      'schema/a.graphql:2:6',
    ],
  ]);
  assert.deepEqual(await problems(utf16('\uFEFFtype Cup { a: Int }').subarray(0, -1)), [
    ['schema/a.graphql starts as UTF-16 but is cut short or damaged.', 'schema/a.graphql'],
  ]);
  assert.deepEqual(await problems(utf16('\uFEFFtype Cup { a: Int }'.replace(/./g, '$&\0'))), [
    ['schema/a.graphql holds zero bytes, so it is UTF-32 or not text at all.', 'schema/a.graphql'],
  ]);
});

test('a file too deep for the parser is named', async () => {
  const { message } = await refusalOf({ 'schema/a.graphql': `type Query { a: ${'['.repeat(50_000)} }` });
  assert.match(message, /schema\/a\.graphql is nested too deeply/);
});

test('typeDefs need no folder, add to one, and are not changed', async () => {
  const document = parse('type Query { b: Int }', { noLocation: true });
  const before = JSON.stringify(document);
  assert.deepEqual(fieldsOf(await schemaOf({}, { typeDefs: [field('c'), document] })), ['b', 'c']);
  assert.deepEqual(fieldsOf(await schemaOf({ 'schema/a.gql': field('a') }, { typeDefs: document })), [
    'b',
    'a',
  ]);
  assert.equal(JSON.stringify(document), before);
});

test('commentDescriptions reads only the comments directly above', async () => {
  const sdl = `#import "./b.graphql"\n# The root.\n#   Indented.\ntype Query {\n  # Stray.\n\n  a: Int # Trailing.\n  b(\n  # How many.\n  n: Int): Int\n}`;
  const query = (await schemaOf({ 'schema/a.graphql': sdl }, { commentDescriptions: true })).getQueryType();
  const { a, b } = query.getFields();
  assert.deepEqual(
    [query.description, a.description, b.description, b.args[0].description],
    ['The root.\n  Indented.', undefined, undefined, 'How many.'],
  );
  assert.equal((await schemaOf({ 'schema/a.graphql': sdl })).getQueryType().description, undefined);
});
