import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf, messageOf } from '../values/describe.js';
import { Problem } from './exit.js';

/** By way of a temporary file, so that a reader never sees half of it. */
export function writeWhole(path: string, text: string): void {
  const temporary = `${path}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(temporary, text);
    renameSync(temporary, path);
  } catch (error) {
    throw new Problem(`Cannot write ${path}: ${messageOf(error)}`);
  }
}

/** False if something is at that path already. */
export function writeIfAbsent(path: string, text: string, mode = 0o666): boolean {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { flag: 'wx', mode });
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST' && (error as NodeJS.ErrnoException).syscall === 'open') return false;
    throw new Problem(`Cannot write ${path}: ${messageOf(error)}`);
  }
}
