import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { transformSync } from 'esbuild';
import { parse } from 'graphql';
import { runNode } from '../support/cli.js';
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

test('every example parses, and those that stand alone run', async () => {
  const blocks = pages.flatMap(blocksOf);
  const readers = {
    graphql: parse,
    json: JSON.parse,
    js: transformSync,
    ts: (code) => transformSync(code, { loader: 'ts' }),
  };
  for (const { language, code } of blocks) readers[language]?.(code);

  const outputs = [];
  for (const { code } of blocks.filter((block) =>
    /^import [^]*^(console\.log|await endpoint)/m.test(block.code),
  )) {
    const { stdout, stderr } = await runNode(makeProject({ 'example.mjs': code }), ['example.mjs']);
    outputs.push(stdout + stderr);
  }
  assert.deepEqual(outputs, ['world\n', 'Id ok\n', '{ data: { double: 42 } }\n', 'false\n']);
});
