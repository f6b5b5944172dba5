import { cpSync, readdirSync, symlinkSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { makeProject, REPOSITORY } from '../support/project.js';

export const TOOLS = fileURLToPath(new URL('node_modules', import.meta.url));

/** A project with a copy of graphfold in its node_modules, since tools treat a linked package as source. */
export function installedProject(files, tools = []) {
  const folder = makeProject(files);
  const modules = join(folder, 'node_modules');
  mkdirSync(join(modules, 'graphfold'), { recursive: true });
  for (const name of ['dist', 'package.json'])
    cpSync(join(REPOSITORY, name), join(modules, 'graphfold', name), { recursive: true });
  for (const name of tools) symlinkSync(join(TOOLS, name), join(modules, name));
  for (const name of readdirSync(join(REPOSITORY, 'node_modules')).filter((own) => !tools.includes(own)))
    symlinkSync(join(REPOSITORY, 'node_modules', name), join(modules, name));
  return folder;
}
