import assert from 'node:assert/strict';
import { test } from 'node:test';
import { subgraph } from 'graphfold/federation';
import { parse, print } from 'graphql';
import { problemsOf, withWarnings } from '../support/project.js';

const url = (version) => `url: "https://specs.apollo.dev/federation/${version}"`;
const link = (imports, version = 'v2.3') =>
  `extend schema @link(${url(version)}, import: ${JSON.stringify(imports)})`;
const tidy = (sdl) => print(parse(sdl));
const filesOf = (texts) => Object.fromEntries(texts.map((text, index) => [`schema/${index}.graphql`, text]));

/** What a subgraph of these files publishes, and what start-up printed. */
async function publish(t, texts, options) {
  const { ask, warnings } = await withWarnings(t, filesOf(texts), {
    mocks: true,
    plugins: [subgraph()],
    ...options,
  });
  return { sdl: (await ask('{ _service { sdl } }')).data._service.sdl, warnings, ask };
}

for (const [version, head] of Object.entries({ 1: '', 2: link(['@tag']) })) {
  test(`version ${version}: every kind may extend a type of another subgraph`, async (t) => {
    const text = `${head} type Query { find(by: Filter): Hit }
      extend union Hit = Note
      extend enum Tone { LOUD }
      extend interface Named { name: String }
      extend input Filter { tone: Tone }
      extend scalar Day @tag(name: "a")
      extend type Note implements Named { name: String, tone: Tone, day: Day }`;
    const { sdl, warnings, ask } = await publish(t, [text]);
    assert.deepEqual([sdl, warnings], [tidy(text), '']);
    const { data } = await ask('{ find(by: { tone: LOUD }) { ... on Note { tone } } }');
    assert.equal(data.find.tone, 'LOUD');
  });
}

test('roots, and types whose base is here or comes from a later plugin, are published as definitions', async (t) => {
  const later = { name: 'later', editSchema: (tree) => tree.append('type Late { a: Int }') };
  const { sdl, warnings } = await publish(
    t,
    [
      'extend type Mutation { a: Tone } extend enum Tone { B } extend type Late { b: Int }',
      'enum Tone { A }',
    ],
    { plugins: [subgraph(), later] },
  );
  assert.deepEqual(
    [sdl, warnings],
    [tidy('type Mutation { a: Tone } enum Tone { A B } type Late { a: Int, b: Int }'), ''],
  );
});

for (const [text, expected] of [
  [
    'extend type Qurey { b: Int }',
    /Qurey is extended, but neither defined nor used[^]*1\.graphql:1:13[^]*mean Query\?/,
  ],
  ['extend enum Tnoe { B }', /Tnoe is extended, but neither defined nor used[^]*mean Tone\?/],
  [
    'extend type Warehouse { b: Int }',
    /Warehouse is extended, but neither defined nor used[^]*Give it a @key/,
  ],
  ['extend enum Warehouse { B }', /^$/],
]) {
  test(`an extension that nothing uses: ${text}`, async (t) => {
    assert.match((await publish(t, ['type Query { a: Tone } enum Tone { A }', text])).warnings, expected);
  });
}

test('links that differ only in their imports are published as one', async (t) => {
  const other = (imports) => `@link(url: "https://example.com/shelf/v1.0", import: ${imports})`;
  const type = 'type A @key(fields: "id") @shared { id: ID @tag(name: "a") }';
  const { sdl } = await publish(t, [
    `extend schema @link(${url('v2.3')}) ${other('"@a"')}`,
    `extend schema @link(${url('v2.3/')}, import: [{ name: "@key" }, { name: "@shareable", as: "@shared" }])`,
    `${link(['@key', '@tag'])} ${other('["@b"]')} ${type}`,
  ]);
  const imports = '["@key", { name: "@shareable", as: "@shared" }, "@tag"]';
  assert.equal(
    sdl,
    tidy(`extend schema @link(${url('v2.3')}, import: ${imports}) ${other('["@a", "@b"]')} ${type}`),
  );
});

for (const [text, ...expected] of [
  [
    link(['@tag'], 'v2.5'),
    'Federation is linked in different ways.',
    'schema/0.graphql:1:15',
    'schema/1.graphql:1:15',
  ],
  [
    `extend schema @link(${url('v2.3')}, as: "fed")`,
    'Federation is linked in different ways.',
    'schema/0.graphql:1:15',
    'schema/1.graphql:1:15',
  ],
  [
    `extend schema @link(${url('v2.3')}, import: [{ name: "@key", as: "@id" }])`,
    '@key is imported as both @key and @id.',
    'schema/0.graphql:1:70',
    'schema/1.graphql:1:70',
  ],
  [link(['@kye']), 'Federation has no "@kye" to import.', 'schema/1.graphql:1:70'],
]) {
  test(`a second link is refused: ${text}`, async () => {
    assert.deepEqual(await problemsOf(filesOf([link(['@key']), text]), { plugins: [subgraph()] }), [
      expected,
    ]);
  });
}

for (const [name, since, imports, text, place] of [
  ['@composeDirective', 1, ['@composeDirective'], 'type A { a: ID }', '0.graphql:1:70'],
  ['@interfaceObject', 3, [], 'type A @federation__interfaceObject { a: ID }', '1.graphql:1:8'],
  ['@key on an interface', 3, ['@key'], 'interface A @key(fields: "a") { a: ID }', '1.graphql:1:13'],
  ['@tag on the schema', 3, ['@tag'], 'extend schema @tag(name: "a")', '1.graphql:1:15'],
  ['Scope', 5, ['Scope'], 'type A { a: ID }', '0.graphql:1:70'],
  ['@policy', 6, ['@policy'], 'enum A @policy(policies: [["a"]]) { B }', '1.graphql:1:8'],
  [
    '@override with a label',
    7,
    ['@override'],
    'type A { a: ID @override(from: "b", label: "c") }',
    '1.graphql:1:37',
  ],
  ['@cacheTag', 12, [], 'type A @federation__cacheTag(format: "a") { a: ID }', '1.graphql:1:8'],
]) {
  test(`${name} is a warning before v2.${since}`, async (t) => {
    const under = async (minor) => (await publish(t, [link(imports, `v2.${minor}`), text])).warnings;
    const warnings = await under(since - 1);
    assert.ok(
      warnings.includes(`${name} needs federation v2.${since}, but v2.${since - 1} is linked`),
      warnings,
    );
    assert.ok(warnings.includes(place), warnings);
    assert.equal(await under(since), '');
  });
}

test('an unknown version is a warning', async (t) => {
  assert.match(
    (await publish(t, [link([], 'v2.99')])).warnings,
    /Federation v2\.99 is unknown[^]*0\.graphql:1:21/,
  );
  assert.equal((await publish(t, [link([], 'v2.14')])).warnings, '');
});

test('editSchema is also given the blocks as they were written', async (t) => {
  const seen = [];
  const reader = {
    name: 'reader',
    editSchema: (_tree, _problems, written) => void seen.push(print(written)),
  };
  const texts = ['extend type Query { a: Int }', 'type Query { b: Int }'];
  await publish(t, texts, { plugins: [subgraph(), reader] });
  assert.deepEqual(seen, [tidy(texts.join(' '))]);
});

const KEY = '@key(fields: "id")';
for (const [name, texts, expected] of [
  [
    '@shareable on an extension',
    ['extend type Query @shareable { a: Int }', 'type Query { b: Int }'],
    'type Query { b: Int, a: Int @shareable }',
  ],
  [
    '@shareable on a base',
    ['type A @shareable { a: Int, b: Int @shareable } extend type A { c: Int }'],
    'type A { a: Int @shareable, b: Int @shareable, c: Int }',
  ],
  [
    '@shareable on a repeated definition',
    ['type A { a: Int, b: Int }', 'type A @shareable { b: Int }'],
    'type A { a: Int, b: Int @shareable }',
  ],
  [
    '@shareable on every block',
    ['type A @shareable { a: Int }', 'extend type A @shareable { b: Int }'],
    'type A @shareable { a: Int, b: Int }',
  ],
  [
    '@external, under its namespace',
    [`extend type A ${KEY} { id: ID }`, 'extend type A @federation__external { b: Int }'],
    `extend type A ${KEY} { id: ID, b: Int @federation__external }`,
  ],
  [
    'a key on an extension',
    ['type A { b: Int @federation__external }', `extend type A ${KEY} { id: ID @federation__external }`],
    `type A ${KEY} { b: Int @federation__external, id: ID }`,
  ],
  [
    'a directive of the whole type',
    ['type A { a: Int }', 'extend type A @federation__inaccessible { b: Int }'],
    'type A @federation__inaccessible { a: Int, b: Int }',
  ],
]) {
  test(`merging keeps the scope of ${name}`, async (t) => {
    const head = link(['@key', '@shareable']);
    const { sdl, warnings } = await publish(t, [head, texts].flat());
    assert.deepEqual([sdl, warnings], [tidy(`${head} ${expected}`), '']);
  });
}

test('@shareable on a block without fields is a warning', async (t) => {
  const head = `${link(['@shareable'])} type A { a: Int }`;
  const { sdl, warnings } = await publish(t, [head, 'extend type A @shareable']);
  assert.equal(sdl, tidy(head));
  assert.match(
    warnings,
    /@shareable covers nothing, since this block of A has no fields\.[^]*1\.graphql:1:15/,
  );
});
