import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';

export function isModuleFile(path: string): boolean {
  return /\.([cm]?[jt]s|[jt]sx)$/.test(path);
}

/** TypeScript or JSX, which Node cannot be counted on to run. */
export function needsCompiling(path: string): boolean {
  return /\.([cm]?ts|[jt]sx)$/.test(path);
}

export function isProjectFile(path: string): boolean {
  return !path.includes(`${sep}node_modules${sep}`);
}

/** Empty if the file cannot be read, since a place is still of use without its text. */
export function sourceOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** Whether its ending or its package makes it an ES module, whatever it holds. */
export function isDeclaredModule(path: string): boolean {
  if (/\.[cm][jt]s$/.test(path)) return /\.m[jt]s$/.test(path);
  for (let folder = dirname(path); ; folder = dirname(folder)) {
    const manifest = join(folder, 'package.json');
    if (existsSync(manifest)) return typeIn(manifest) === 'module';
    if (dirname(folder) === folder) return false;
  }
}

function typeIn(manifest: string): unknown {
  try {
    return (JSON.parse(sourceOf(manifest).replace(/^\uFEFF/, '')) as { type?: unknown }).type;
  } catch {
    // Node reports a broken package.json itself.
    return undefined;
  }
}
