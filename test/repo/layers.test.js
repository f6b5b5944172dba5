import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { REPOSITORY } from '../support/project.js';

const ORDER =
  `values diagnostics options files modules graphql sdl errors resolvers guards limits hooks project documents
  execution request pubsub http api index.ts execute.ts plugin.ts register.ts vitest.ts plugins typegen diff cli`.split(
    /\s+/,
  );

const SOURCE = join(REPOSITORY, 'src');
const FILES = readdirSync(SOURCE, { recursive: true }).filter((name) => name.endsWith('.ts'));
const textOf = (file) => readFileSync(join(SOURCE, file), 'utf8');

const IMPORTS = FILES.flatMap((file) =>
  [...textOf(file).matchAll(/(?:^(?:import|export)( type)? [^;']*from |import\()'([^']+)'/gm)].map(
    ([, isType, specifier]) => ({
      file,
      isType,
      specifier,
      target: specifier.startsWith('.') ? join(dirname(file), specifier).replace(/\.js$/, '.ts') : undefined,
    }),
  ),
);
const offending = (isWrong) =>
  IMPORTS.filter(isWrong).map(({ file, specifier }) => `${file} -> ${specifier}`);

test('no folder imports from one further along', () => {
  const rank = (path) => ORDER.indexOf(path.split('/')[0]);
  assert.deepEqual(
    FILES.filter((file) => rank(file) === -1),
    [],
  );
  assert.ok(IMPORTS.length > 500);
  assert.deepEqual(
    offending(({ file, target }) => target && rank(target) > rank(file)),
    [],
  );
});

test('no files import each other in a circle', () => {
  const left = new Set(FILES);
  const isLeaf = (file) => !IMPORTS.some((edge) => edge.file === file && left.has(edge.target));
  for (let leaves; (leaves = [...left].filter(isLeaf)).length > 0;)
    for (const file of leaves) left.delete(file);
  const reaches = (from, to, seen = new Set()) =>
    IMPORTS.some(
      ({ file, target }) =>
        file === from &&
        left.has(target) &&
        (target === to || (!seen.has(target) && reaches(target, to, seen.add(target)))),
    );
  assert.deepEqual(
    [...left].filter((file) => reaches(file, file)),
    [],
  );
});

test('a built-in plugin imports only what a third party can', () => {
  const isPrivate = (file, target) =>
    !/^(index|plugin)\.ts$/.test(target) && !target.startsWith(`${file.split('/', 2).join('/')}/`);
  assert.deepEqual(
    offending(({ file, target }) => file.startsWith('plugins/') && target && isPrivate(file, target)),
    [],
  );
  assert.deepEqual(
    offending(
      ({ file, target }) => !file.startsWith('plugins/') && /^plugins\/.*(?<!index\.ts)$/.test(target),
    ),
    [],
  );
  assert.deepEqual(
    FILES.filter((file) => file.startsWith('plugins/') && textOf(file).includes('Symbol.for(')),
    [],
  );
});

test("only graphql/ reaches into graphql's files or asks for its version", () => {
  const outside = (file) => !file.startsWith('graphql/');
  assert.deepEqual(
    offending(({ file, specifier }) => outside(file) && specifier.startsWith('graphql/')),
    [],
  );
  assert.deepEqual(
    FILES.filter((file) => outside(file) && /\b(versionInfo|IS_17|ValidationContext\()/.test(textOf(file))),
    [],
  );
});

test('only plugins/auth knows the name of its directive', () => {
  const codeOf = (file) => textOf(file).replace(/\/\*[^]*?\*\/|\/\/ .*/g, '');
  assert.deepEqual(
    FILES.filter((file) => !file.startsWith('plugins/auth/') && /@auth\b|['"]auth['"]/.test(codeOf(file))),
    // It names the plugin to install for each unknown directive, and enforces nothing.
    ['sdl/plugin-directives.ts'],
  );
});
