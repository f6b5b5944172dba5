import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Place } from '../diagnostics/diagnostic.js';
import { displayPath } from '../diagnostics/places.js';
import type { Report } from '../diagnostics/report.js';
import { messageOf } from '../values/describe.js';
import { isTypeScript } from './import.js';

const FRAME = /(?:\(|at (?:async )?)((?:file:\/\/|\/|[A-Za-z]:\\).*?):(\d+):(\d+)\)?$/gm;

export function reportImportFailure(path: string, error: unknown, report: Report, help?: string): void {
  const file = displayPath(path);
  const origin = originOf(error) ?? syntaxErrorIn(path, error);
  const places = origin?.file === file ? [origin] : [{ file }, origin];
  report.error(`${file} failed to load: ${messageOf(error)}`, places, help);
}

/** The first frame of the stack that is in the user's own code. */
function originOf(error: unknown): Place | undefined {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  for (const [, location, line, column] of stack.matchAll(FRAME)) {
    const path = location!.startsWith('file:') ? fileURLToPath(location!) : location!;
    if (path.includes('node_modules') || path.startsWith(fileURLToPath(new URL('..', import.meta.url))))
      continue;
    return placeAt(path, Number(line), Number(column));
  }
  return undefined;
}

/** Node tells where a module's syntax is wrong only when it prints the error itself. */
function syntaxErrorIn(path: string, error: unknown): Place | undefined {
  if (!(error instanceof SyntaxError) || isTypeScript(path)) return undefined;
  const { stderr } = spawnSync(process.execPath, ['--check', path], { encoding: 'utf8' });
  const [, line, indent] = /:(\d+)\r?\n.*\r?\n(\s*)\^/.exec(stderr) ?? [];
  return line === undefined ? undefined : placeAt(path, Number(line), (indent?.length ?? 0) + 1);
}

function placeAt(path: string, line: number, column: number): Place {
  return { file: displayPath(path), line, column, text: sourceOf(path).split(/\r?\n/)[line - 1] };
}

/** Empty if the file cannot be read, since a place is still of use without its text. */
export function sourceOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}
