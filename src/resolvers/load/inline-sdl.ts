import { basename } from 'node:path';
import { Source, type DefinitionNode } from 'graphql';
import { displayPath } from '../../diagnostics/places.js';
import { Report } from '../../diagnostics/report.js';
import { isGraphQLFile } from '../../files/graphql-files.js';
import { readText } from '../../files/read-text.js';
import { mentionsIn } from '../../modules/import-graph.js';
import { sourceOf } from '../../modules/kinds.js';
import { findImported } from '../../modules/spellings.js';
import { parseTypeDefs, type ParseSettings } from '../../sdl/parse.js';
import { toList } from '../../values/collections.js';
import type { Contribution } from './sources.js';

/** The SDL that options, plugins and modules give. What an index module passes on is read once. */
export function inlineDefinitionsOf(
  contributions: readonly Contribution[],
  settings: ParseSettings,
  report: Report,
): DefinitionNode[] {
  const seen = new Set<unknown>();
  // An index comes last, so that a piece is placed in the module that holds its text.
  const isIndex = ({ origin }: Contribution): boolean => basename(origin.path ?? '').startsWith('index.');
  const pieces = new Map(
    [...contributions.filter((own) => !isIndex(own)), ...contributions.filter(isIndex)].map((own) => [
      own,
      [toList(own.typeDefs)]
        .flat(Infinity)
        .filter((piece) => !own.origin.path || piece === undefined || seen.size < seen.add(piece).size),
    ]),
  );
  return contributions.flatMap((own) => {
    const { path } = own.origin;
    const locate = path === undefined ? undefined : (text: string) => sourceIn(path, text);
    return parseTypeDefs(pieces.get(own), own.origin.nameOf('typeDefs'), { ...settings, locate }, report);
  });
}

/** The text at its own lines of the module, or of a GraphQL file that the module imports. */
function sourceIn(path: string, text: string): Source | undefined {
  const code = sourceOf(path).replaceAll('\r\n', '\n');
  const start = code.indexOf(text);
  if (start !== -1) return new Source(code.slice(0, start).replace(/[^\n]/g, ' ') + text, displayPath(path));
  const imported = mentionsIn(code)
    .flatMap(({ specifier }) => (isGraphQLFile(specifier) && findImported(specifier, path)) || [])
    .find((file) => readText(file, new Report()).text === text);
  return imported === undefined ? undefined : new Source(text, displayPath(imported));
}
