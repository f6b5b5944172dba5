import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const EXAMPLE = fileURLToPath(new URL('../../examples/notes', import.meta.url));

/** All that git would take, so a secret or a database that is not ignored shows as a difference. */
function filesOf(folder) {
  const listing = ['ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  return execFileSync('git', listing, { cwd: folder, encoding: 'utf8' })
    .split('\0')
    .filter((name) => name && name !== 'package-lock.json' && !name.endsWith('.tgz'))
    .sort();
}

function textOf(folder, name) {
  const text = readFileSync(join(folder, name), 'utf8');
  // npm writes the newest release of the day, so only a range's major version is compared.
  return name === 'package.json' ? text.replace(/("\^(?:0\.)?\d+)\.[\d.]+"/g, '$1"') : text;
}

export function assertIsExample(project) {
  const advice = 'examples/notes is not what the tutorial makes. Run this again with --update.';
  try {
    assert.deepEqual(filesOf(EXAMPLE), filesOf(project));
    for (const name of filesOf(project))
      assert.deepEqual({ [name]: textOf(EXAMPLE, name) }, { [name]: textOf(project, name) });
  } catch (cause) {
    throw new Error(advice, { cause });
  }
}

export function updateExample(project) {
  rmSync(EXAMPLE, { recursive: true, force: true });
  for (const name of filesOf(project)) cpSync(join(project, name), join(EXAMPLE, name));
}
