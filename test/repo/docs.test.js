import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { parse } from 'graphql';
import { run, runNode } from '../support/cli.js';
import { MANUAL_PROJECT } from '../support/manual-project.js';
import { makeProject, REPOSITORY } from '../support/project.js';

const pages = [
  'README.md',
  ...readdirSync(join(REPOSITORY, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(join(REPOSITORY, page), 'utf8');
const blocksOf = (page) =>
  [...textOf(page).matchAll(/^```(\w+)\n([^]*?)^```/gm)].map(([, language, code]) => ({ language, code }));

test('every link leads to a page and a heading, and the README lists every page', () => {
  const anchorsOf = (page) =>
    [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  for (const page of pages) {
    for (const [link, file, anchor] of textOf(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)) {
      const target = file ? join(dirname(page), file) : page;
      assert.ok(
        existsSync(join(REPOSITORY, target)) && (!anchor || anchorsOf(target).includes(anchor)),
        `${page}: ${link}`,
      );
    }
  }
  assert.deepEqual(
    pages.slice(1).filter((page) => !textOf('README.md').includes(`(${page})`)),
    [],
  );
});

const blocks = pages.flatMap(blocksOf);
// The tutorial is a project of its own, which scripts/tutorial/follow.js compiles and runs.
const programs = pages
  .filter((page) => page !== 'docs/tutorial.md')
  .flatMap(blocksOf)
  .filter(({ language }) => /^[jt]s$/.test(language));

test('every example of SDL or JSON parses', () => {
  const readers = { graphql: parse, json: JSON.parse };
  const read = blocks.map(({ language, code }) => readers[language]?.(code));
  assert.ok(read.filter(Boolean).length > 5);
});

test('every program names its file, and compiles under tsc --strict', async () => {
  const files = programs.map(({ code }, index) => {
    const [, stem, ending] =
      /^\/\/ (\S+)(\.m?[jt]s)\n/.exec(code) ?? assert.fail(`No file is named: ${code}`);
    return [`${stem}.${index}${ending}`, code];
  });
  const folder = makeProject({ ...MANUAL_PROJECT, ...Object.fromEntries(files) });
  assert.equal((await run(folder, ['types', '--resolvers', 'api.ts'])).stderr, '');
  const { stdout, code } = await runNode(folder, [join(REPOSITORY, 'node_modules/typescript/bin/tsc')]);
  assert.deepEqual([stdout, code], ['', 0]);
});

test('the examples that stand alone print what they say', async () => {
  const alone = programs.filter(({ code }) => code.startsWith('// example.ts'));
  assert.ok(alone.length > 3);
  for (const { code } of alone) {
    const { stdout, stderr } = await runNode(makeProject({ 'example.ts': code }), [
      '--import',
      'graphfold/register',
      'example.ts',
    ]);
    assert.equal(stdout + stderr, `${/; \/\/ (?:logs )?"?(.*?)"?\n$/.exec(code)[1]}\n`);
  }
});
