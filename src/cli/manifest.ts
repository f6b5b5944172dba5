import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

interface Manifest {
  readonly version: string;
  readonly dependencies?: Readonly<Record<string, string>>;
  readonly devDependencies: Readonly<Record<string, string>>;
}

/** graphfold's own package.json. */
export const MANIFEST = createRequire(import.meta.url)('../../package.json') as Manifest;

/** What a project in `folder` must depend on to get this graphfold: a tarball, a git URL or a version. */
export function ownSourceFor(folder: string): string {
  const modules = fileURLToPath(new URL('../../..', import.meta.url));
  const host = join(dirname(modules), 'package.json');
  const isInstalled = basename(modules) === 'node_modules' && existsSync(host);
  const manifest = isInstalled ? (JSON.parse(readFileSync(host, 'utf8')) as Partial<Manifest>) : {};
  const source =
    manifest.dependencies?.graphfold ?? manifest.devDependencies?.graphfold ?? `^${MANIFEST.version}`;
  if (!source.startsWith('file:')) return source;
  return `file:${relative(folder, resolve(dirname(host), source.slice(5))).replaceAll(sep, '/')}`;
}
