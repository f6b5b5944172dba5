// Which file an import means, by the rules of TypeScript and of bundlers.
import { realpathSync, statSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { createPathsMatcher, getTsconfig, type TsConfigResult } from 'get-tsconfig';
import { isProjectFile } from './kinds.js';

const SOURCE_ENDINGS: Partial<Record<string, readonly string[]>> = {
  '.js': ['.ts', '.tsx'],
  '.jsx': ['.tsx', '.ts'],
  '.mjs': ['.mts'],
  '.cjs': ['.cts'],
};
const IMPLIED_ENDINGS = ['.ts', '.tsx', '.jsx', '.js', '.json'];

/** Whether the app runs this JavaScript file already, so that its source must not run beside it. */
export type IsInUse = (path: string) => boolean;

const tsconfigs = new Map<string, unknown>();

export function tsconfigFor(path: string): TsConfigResult | null {
  return getTsconfig(dirname(path), 'tsconfig.json', tsconfigs);
}

export function isRelative(specifier: string): boolean {
  return /^(\.\.?(\/|$)|\/|file:)/.test(specifier);
}

/** The file that a relative import or a `paths` alias names. Undefined for a package. */
export function findImported(specifier: string, importer: string, isInUse?: IsInUse): string | undefined {
  for (const target of targetsOf(specifier, importer)) {
    const file = findSpelling(target, isInUse);
    // With `baseUrl`, redis.ts still means the package when it imports "redis".
    if (file && (file !== importer || isRelative(specifier))) return file;
  }
  return undefined;
}

/** `db.js`, `db` and a folder may all stand for a TypeScript file, which wins over its compiled copy. */
export function findSpelling(path: string, isInUse: IsInUse = () => false): string | undefined {
  const ending = extname(path);
  const stem = path.slice(0, path.length - ending.length);
  const spellings = [
    ...(SOURCE_ENDINGS[ending] ?? []).map((other) => stem + other),
    path,
    ...IMPLIED_ENDINGS.map((implied) => path + implied),
    ...IMPLIED_ENDINGS.map((implied) => join(path, `index${implied}`)),
  ];
  const found = spellings.find(isFile);
  if (!found) return undefined;
  const file = realpathSync(found);
  const compiled = file.replace(/\.([cm]?)tsx?$/, '.$1js');
  return compiled !== file && isInUse(compiled) ? compiled : file;
}

function targetsOf(specifier: string, importer: string): string[] {
  if (isRelative(specifier)) {
    // A query asks Node for an instance of its own.
    return /[?#]/.test(specifier) ? [] : [fileURLToPath(new URL(specifier, pathToFileURL(importer)))];
  }
  const tsconfig = isBuiltin(specifier) || !isProjectFile(importer) ? null : tsconfigFor(importer);
  const aliased = (tsconfig && createPathsMatcher(tsconfig)?.(specifier)) ?? [];
  return aliased.filter((path) => isProjectFile(path) && !/\.d\.[cm]?ts$/.test(path));
}

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}
