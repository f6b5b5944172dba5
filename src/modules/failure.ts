import { spawnSync } from 'node:child_process';
import { basename, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Place } from '../diagnostics/diagnostic.js';
import { displayPath, placeInText } from '../diagnostics/places.js';
import type { Report } from '../diagnostics/report.js';
import { messageOf } from '../values/describe.js';
import { mentionsIn, modulesBehind } from './import-graph.js';
import { isProjectFile, sourceOf } from './kinds.js';

const FRAME = /(?:\(|at (?:async )?)((?:file:\/\/|\/|[A-Za-z]:\\).*?):(\d+):(\d+)\)?$/gm;
const MISSING_FILE =
  /(?:Cannot find (?:module|package)|Directory import|Package subpath|import specifier) ['"](.+?)['"]/;
const MISSING_NAME = /(?:an export named|Named export) '(.+?)'/;

export function reportImportFailure(path: string, error: unknown, report: Report, help?: string): void {
  const file = displayPath(path);
  // Node adds advice of its own on further lines, and for `require` a list of modules.
  const message = messageOf(error).replace(/\n(Require stack:|Did you mean to import)[^]*/, '');
  const origin = badImportIn(path, message) ?? originOf(error) ?? syntaxErrorBehind(path, error);
  const places = origin?.file === file ? [origin] : [{ file }, origin];
  report.error(`${file} failed to load: ${message}`, places, help);
}

/** Node names the file or export that is missing, but not the line that asks for it. */
function badImportIn(path: string, message: string): Place | undefined {
  const [missingFile, missingName] = [MISSING_FILE, MISSING_NAME].map(
    (pattern) => pattern.exec(message)?.[1],
  );
  if (missingFile === undefined && missingName === undefined) return undefined;
  const named = /imported from (.+)/.exec(message)?.[1];
  const stem = (specifier: string): string => basename(specifier).replace(/\.[cm]?[jt]sx?$/, '');
  const requested = missingFile ?? /requested module '(.+?)'/.exec(message)?.[1] ?? '';

  for (const file of named && isProjectFile(named) ? [named] : modulesBehind([path]).keys()) {
    const source = sourceOf(file);
    const mentions = mentionsIn(source).filter(({ position }) => {
      if (missingName === undefined) return true;
      const clause = source
        .slice(0, position)
        .split(/\b(?:import|export)\b/)
        .at(-1)!;
      return missingName === 'default'
        ? /^\s*[\w$]/.test(clause)
        : clause.split(/[^\w$]+/).includes(missingName);
    });
    const found =
      mentions.find(({ specifier }) => specifier === requested) ??
      mentions.find(
        ({ specifier }) => stem(specifier) === stem(requested) || specifier.startsWith(`${requested}/`),
      ) ??
      mentions.find(({ specifier }) => requested.includes(`/${stem(specifier)}/`));
    if (found)
      return placeInText(
        displayPath(file),
        source,
        found.position,
        found.position + found.specifier.length + 2,
      );
  }
  return undefined;
}

/** The first frame of the stack that is in the user's own code. */
function originOf(error: unknown): Place | undefined {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  const own =
    import.meta.url?.endsWith('/modules/failure.js') && dirname(dirname(fileURLToPath(import.meta.url)));
  for (const [, location, line, column] of stack.matchAll(FRAME)) {
    const path = location!.startsWith('file:') ? fileURLToPath(location!) : location!;
    if (isProjectFile(path) && !(own && path.startsWith(own)))
      return placeAt(path, Number(line), Number(column));
  }
  return undefined;
}

/** Node tells where a module's syntax is wrong only when it prints the error itself. */
function syntaxErrorBehind(path: string, error: unknown): Place | undefined {
  if (!(error instanceof SyntaxError)) return undefined;
  for (const file of [...modulesBehind([path]).keys()]
    .filter((name) => /\.[cm]?js$/.test(name))
    .slice(0, 20)) {
    const { stderr } = spawnSync(process.execPath, ['--check', file], { encoding: 'utf8' });
    const [, line, indent] = /:(\d+)\r?\n.*\r?\n(\s*)\^/.exec(stderr) ?? [];
    if (line !== undefined) return placeAt(file, Number(line), (indent?.length ?? 0) + 1);
  }
  return undefined;
}

function placeAt(path: string, line: number, column: number): Place {
  return { file: displayPath(path), line, column, text: sourceOf(path).split(/\r?\n/)[line - 1] };
}
