import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isRecord } from '../values/guards.js';
import { json, packageOf } from './templates.js';
import { writeWhole } from './write-file.js';

type Package = Record<string, unknown>;

/** All that `npm install` may write in a folder that had no package.json, and `private`. */
const INSTALL_KEYS = new Set(['dependencies', 'devDependencies', 'allowScripts', 'private']);

/** Adds the template's settings to a package.json that only lists packages. False if it is someone's own. */
export function completePackage(folder: string): boolean {
  const found = readPackage(folder);
  if (!found || !Object.keys(found).every((key) => INSTALL_KEYS.has(key))) return false;
  // "type": "module" would change what these mean.
  if (hasScripts(folder)) return false;

  const template = packageOf(folder);
  const listed = { ...recordOf(found.dependencies), ...recordOf(found.devDependencies) };
  const merged = (key: 'dependencies' | 'devDependencies'): Package => ({
    ...recordOf(found[key]),
    ...Object.fromEntries(Object.entries(template[key]).filter(([name]) => !(name in listed))),
  });
  const packages = { dependencies: merged('dependencies'), devDependencies: merged('devDependencies') };
  writeWhole(join(folder, 'package.json'), json({ ...template, ...found, ...packages }));
  return true;
}

/** The commands that give someone's own package.json what `npm run check` needs. */
export function commandsForCheck(folder: string): string[] {
  const found = readPackage(folder);
  if (!found) return [];
  const listed = { ...recordOf(found.dependencies), ...recordOf(found.devDependencies) };
  return [
    ...('check' in recordOf(found.scripts)
      ? []
      : [`npm pkg set scripts.check="${packageOf(folder).scripts.check}"`]),
    ...('typescript' in listed ? [] : ['npm install --save-dev typescript']),
  ];
}

function readPackage(folder: string): Package | undefined {
  try {
    const found: unknown = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    return isRecord(found) ? found : undefined;
  } catch {
    // npm explains a broken one at the next step.
    return undefined;
  }
}

function recordOf(value: unknown): Package {
  return isRecord(value) ? value : {};
}

function hasScripts(folder: string): boolean {
  return readdirSync(folder, { withFileTypes: true }).some((entry) =>
    entry.isDirectory()
      ? !/^(node_modules|\.git)$/.test(entry.name) && hasScripts(join(folder, entry.name))
      : entry.name.endsWith('.js'),
  );
}
