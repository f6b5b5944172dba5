import { isRecord } from '../../plugin.js';
import { malformed, overLimit, quote, refusal } from './refusals.js';

/** For each file's part, where it goes in the operations. */
export type FileMap = ReadonlyMap<string, readonly string[]>;

const MOST_PATHS = 1000;
const INDEX = /^(?:0|[1-9]\d*)$/;

export function readFileMap(given: unknown, maxFiles: number): FileMap {
  if (!isRecord(given))
    throw malformed('The part "map" must be an object, such as {"0":["variables.file"]}.');
  const names = Object.keys(given);
  if (names.length > maxFiles)
    throw overLimit('The request has too many files', 'uploads.maxFiles', maxFiles);
  const map = new Map<string, string[]>();
  const max = Math.max(MOST_PATHS, maxFiles === Infinity ? names.length : maxFiles);
  let count = 0;
  for (const name of names) {
    const paths = given[name];
    if (!Array.isArray(paths) || paths.length === 0 || !paths.every((path) => typeof path === 'string'))
      throw malformed(`In "map", ${quote(name)} must have a list of paths, such as ["variables.file"].`);
    if ((count += paths.length) > max) {
      const message = `The part "map" has too many paths; the limit is ${max}.`;
      throw refusal('LIMIT_EXCEEDED', 413, message, { limit: 'mapPaths', max });
    }
    map.set(name, paths);
  }
  return map;
}

/** Changes `operations`. */
export function placeFiles(operations: unknown, map: FileMap, fileOf: (name: string) => unknown): void {
  const places = [...map].flatMap(([name, paths]) =>
    paths.map((path) => ({ name, path, ...placeOf(operations, path) })),
  );
  const taken = new Set<string>();
  for (const { name, path, holder, key } of places) {
    if (taken.has(path)) throw malformed(`In "map", the path ${quote(path)} is given twice.`);
    taken.add(path);
    holder[key] = fileOf(name);
  }
}

/** Follows only what the client's JSON holds itself, so it creates nothing and never reaches a prototype. */
function placeOf(operations: unknown, path: string): { holder: Record<string, unknown>; key: string } {
  const start = Array.isArray(operations) ? /^\d+\.variables\./ : /^variables\./;
  const refuse = (problem: string): Error => malformed(`In "map", the path ${quote(path)} ${problem}.`);
  if (!start.test(path))
    throw refuse(`must start like "${Array.isArray(operations) ? '0.' : ''}variables.file"`);
  let holder: Record<string, unknown> = {};
  let value = operations;
  const keys = path.split('.');
  for (const key of keys) {
    const canHold = Array.isArray(value) ? INDEX.test(key) : isRecord(value) && key !== '__proto__';
    holder = value as Record<string, unknown>;
    if (!canHold || !Object.hasOwn(holder, key)) throw refuse('must lead to a null in "operations"');
    value = holder[key];
  }
  if (!isPlaceholder(value)) throw refuse('must lead to a null in "operations"');
  return { holder, key: keys.at(-1)! };
}

/** The specification says null. Clients also leave the file's name, or the `{}` that JSON makes of a `File`. */
function isPlaceholder(value: unknown): boolean {
  return value === null || typeof value === 'string' || (isRecord(value) && Object.keys(value).length === 0);
}
