import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadSchema } from '../dist/index.js';
import { median, printTable } from './statistics.js';

// The very versions that graphfold runs on.
const require = createRequire(new URL('../package.json', import.meta.url));
const { mergeTypeDefs } = require('@graphql-tools/merge');
const { makeExecutableSchema } = require('@graphql-tools/schema');
const { parse, print, validateSchema } = require('graphql');

const ROUNDS = 7;
const scratch = mkdtempSync(join(tmpdir(), 'graphfold-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));

function folderOf(texts, extension) {
  const folder = mkdtempSync(join(scratch, 'files-'));
  texts.forEach((text, index) => writeFileSync(join(folder, `${index}.${extension}`), text));
  return folder;
}

async function time(work) {
  globalThis.gc();
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** The median time of each, in interleaved rounds. Each `prepare` gives the work to time. */
async function compare(...prepares) {
  const times = prepares.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, prepare] of prepares.entries()) times[index].push(await time(prepare()));
  }
  const [first, second] = times.map(median);
  return [`${first.toFixed(0)} ms`, `${second.toFixed(0)} ms`, (first / second).toFixed(2)];
}

function againstTools(texts) {
  const schema = folderOf(texts, 'graphql');
  const own = () => loadSchema({ schema, resolvers: {}, rootValue: () => ({}) });
  const tools = () => {
    const files = readdirSync(schema).map((name) => readFileSync(join(schema, name), 'utf8'));
    assert.deepEqual(validateSchema(makeExecutableSchema({ typeDefs: mergeTypeDefs(files) })), []);
  };
  return compare(
    () => own,
    () => tools,
  );
}

/** New files for every round, since Node caches modules. */
function project(size) {
  const each = (make) => Array.from({ length: size }, (_, n) => make(n));
  const schema = folderOf(
    each((n) => `type T${n} { id: ID!, name: String }\nextend type Query { t${n}(id: ID!): T${n} }`),
    'graphql',
  );
  const resolvers = folderOf(
    each((n) => `export default { Query: { t${n}: () => ({}) }, T${n}: { name: () => "${n}" } };`),
    'mjs',
  );
  return () => loadSchema({ schema, resolvers });
}

const github = readFileSync(
  new URL('node_modules/@octokit/graphql-schema/schema.graphql', import.meta.url),
  'utf8',
);
const pieces = Array.from({ length: 1000 }, () => '');
parse(github).definitions.forEach((node, index) => (pieces[index % pieces.length] += `${print(node)}\n`));

printTable(
  ["GitHub's schema", 'loadSchema', 'graphql-tools', 'Ratio'],
  [
    ['One file', ...(await againstTools([github]))],
    ['1,000 files', ...(await againstTools(pieces))],
  ],
);
printTable(
  ['Growth', '2,000 of each', '200 of each', 'Ratio'],
  [
    [
      'Files and modules',
      ...(await compare(
        () => project(2000),
        () => project(200),
      )),
    ],
  ],
);
