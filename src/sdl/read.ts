import { Source, type DefinitionNode } from 'graphql';
import type { Report } from '../diagnostics/report.js';
import { findFiles, toPath, type FileSearch, type Location } from '../files/find.js';
import { readText } from '../files/read-text.js';
import { doubtDeclaredNames, parseSource, type ParseSettings } from './parse.js';
import { isGraphQLFile } from '../files/graphql-files.js';

/** The definitions in every GraphQL file at these locations, in a stable order. */
export function readGraphQLFiles(
  locations: readonly Location[],
  subject: string,
  settings: ParseSettings & { readonly nameOf?: (path: string) => string },
  report: Report,
): DefinitionNode[] {
  const search: FileSearch = { subject, wantsFile: isGraphQLFile };
  const seen = new Set<string>();
  return locations.map(toPath).flatMap((root) => {
    const paths = findFiles(root, search, report, seen);
    // A folder may also come up empty because an earlier location covered its files.
    if (paths?.length === 0 && findFiles(root, search, report)?.length === 0) {
      const help = `Add one, or point the "${subject}" option at the right place.`;
      report.error(`There is no .graphql, .graphqls or .gql file in ${root}.`, [], help);
    }
    return (paths ?? []).flatMap((path) => {
      const { file, text, isCertain } = readText(path, report, settings.nameOf?.(path));
      if (isCertain) return parseSource(new Source(text, file), settings, report);
      doubtDeclaredNames(text, report);
      return [];
    });
  });
}
