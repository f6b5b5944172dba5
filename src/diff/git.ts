import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import type { DefinitionNode } from 'graphql';
import type { Report } from '../diagnostics/report.js';
import { rootsOf, type Selector } from '../files/locations.js';
import type { ParseSettings } from '../sdl/parse.js';
import { isGraphQLFile } from '../files/graphql-files.js';
import { readGraphQLFiles } from '../sdl/read.js';

const LINK_MODE = '120000';

function git(
  args: readonly string[],
  options: { cwd?: string; env?: NodeJS.ProcessEnv; input?: string } = {},
): string {
  return execFileSync('git', args, { ...options, encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 30 });
}

/** The tree that a ref names. Undefined if it names none, or this is no repository. */
export function treeOfRef(ref: string): string | undefined {
  try {
    return git(['rev-parse', '--verify', '--quiet', '--end-of-options', `${ref}^{tree}`]).trim();
  } catch {
    return undefined;
  }
}

/** The schema files that are selected, as they were at a ref. The user's index and work tree are not touched. */
export function readAtRef(
  ref: string,
  tree: string,
  selectors: readonly Selector[],
  settings: ParseSettings,
  report: Report,
): DefinitionNode[] {
  const cwd = git(['rev-parse', '--show-toplevel']).trim();
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'graphfold-')));
  const copy = join(scratch, 'files');
  try {
    const env = { ...process.env, GIT_INDEX_FILE: join(scratch, 'index') };
    git(['read-tree', tree], { cwd, env });
    const wanted = git(['ls-files', '--stage', '-z'], { cwd, env })
      .split('\0')
      .map((entry) => ({ isLink: entry.startsWith(LINK_MODE), name: entry.slice(entry.indexOf('\t') + 1) }))
      .filter(({ isLink, name }) => isLink || isGraphQLFile(name));
    git(['checkout-index', '-z', '--stdin', `--prefix=${copy}/`], {
      cwd,
      env,
      input: wanted.map(({ name }) => `${name}\0`).join(''),
    });

    const paths = rootsOf(selectors);
    const roots = selectors
      .map((selector) => ({ ...selector, root: join(copy, relative(cwd, selector.root)) }))
      .filter(({ root }) => existsSync(root));
    if (rootsOf(roots).length === 0)
      report.error(
        `At ${ref} there is no schema file in ${paths.map((path) => relative(cwd, path)).join(' or ')}.`,
      );
    return readGraphQLFiles(
      roots,
      'schema',
      { ...settings, nameOf: (path) => `${ref}:${relative(copy, path)}` },
      report,
    );
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
