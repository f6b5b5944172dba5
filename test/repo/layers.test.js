import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { REPOSITORY } from '../support/project.js';

const ORDER =
  'values diagnostics options files modules sdl resolvers operation compile pubsub http api index.ts register.ts vitest.ts plugins typegen diff cli'.split(
    ' ',
  );

test('no folder imports from one further along', () => {
  const source = join(REPOSITORY, 'src');
  const rank = (path) => ORDER.indexOf(path.split('/')[0].replace(/\.js$/, '.ts'));
  const files = readdirSync(source, { recursive: true }).filter((name) => name.endsWith('.ts'));
  assert.deepEqual(
    files.filter((file) => rank(file) === -1),
    [],
  );
  const backward = files.flatMap((file) =>
    [...readFileSync(join(source, file), 'utf8').matchAll(/^(?:import|export|\}).* from '(\.[^']+)'/gm)]
      .map(([, specifier]) => join(dirname(file), specifier))
      .filter((target) => rank(target) > rank(file))
      .map((target) => `${file} -> ${target}`),
  );
  assert.deepEqual(backward, []);
});
