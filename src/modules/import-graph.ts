// What a project's files seem to import, read from their text without running or compiling them.
import { existsSync, realpathSync } from 'node:fs';
import { isModuleFile, isProjectFile, sourceOf } from './kinds.js';
import { findImported, findSpelling, isRelative } from './spellings.js';

export interface Mention {
  readonly specifier: string;
  /** `static` is an `import` or `export` statement. */
  readonly how: 'static' | 'dynamic' | 'require';
  readonly position: number;
}

const MENTION = /(?<![\w$.])(?:(import|require)\s*\(|import|from)\s*(["'])([^"'\n]+)\2/g;
const TYPES_ONLY = /\b(?:import|export)\s+type\s[^"';]*["'][^"'\n]*["']/g;
const COMMENT = /^\s*(\/\/.*|\/\*[^]*?\*\/)/gm;

export function mentionsIn(source: string): Mention[] {
  const blank = (text: string): string => ' '.repeat(text.length);
  return [...source.replace(COMMENT, blank).replace(TYPES_ONLY, blank).matchAll(MENTION)].map((match) => ({
    specifier: match[3]!,
    how: match[1] === undefined ? 'static' : match[1] === 'import' ? 'dynamic' : 'require',
    position: match.index + match[0].length - match[3]!.length - 2,
  }));
}

/** The project's modules that `roots` lead to, each with the one that first imports it. */
export function modulesBehind(
  roots: readonly string[],
  follows: (mention: Mention) => boolean = () => true,
): Map<string, string | undefined> {
  const importers = new Map<string, string | undefined>(roots.map((root) => [root, undefined]));
  for (const importer of importers.keys()) {
    // JavaScript gets the very file that it names, if that exists.
    const isExact = /js$/.test(importer) ? existsSync : undefined;
    for (const { specifier } of mentionsIn(sourceOf(importer)).filter(follows)) {
      const file = isExact && !isRelative(specifier) ? undefined : findImported(specifier, importer, isExact);
      if (file && isModuleFile(file) && isProjectFile(file) && !importers.has(file))
        importers.set(file, importer);
    }
  }
  return importers;
}

/** The file that Node was started with. */
export function entryFile(): string | undefined {
  const [, given] = process.argv;
  if (!given) return undefined;
  return findSpelling(given, existsSync) ?? (existsSync(given) ? realpathSync(given) : undefined);
}

/** What the app has imported before its first line runs. */
export function modulesOfApp(): Map<string, string | undefined> {
  const entry = entryFile();
  return modulesBehind(entry && isProjectFile(entry) ? [entry] : [], ({ how }) => how === 'static');
}
