import { Source, type DefinitionNode } from 'graphql';
import type { Report } from '../diagnostics/report.js';
import { isGraphQLFile } from '../files/graphql-files.js';
import { describeSelector, distinctFiles, select, type Selector } from '../files/locations.js';
import { readText } from '../files/read-text.js';
import { doubtDeclaredNames, parseSource, type ParseSettings } from './parse.js';

export interface ReadSettings extends ParseSettings {
  readonly nameOf?: (path: string) => string;
}

/** The definitions in every GraphQL file that is selected, in a stable order. */
export function readGraphQLFiles(
  selectors: readonly Selector[],
  subject: string,
  settings: ReadSettings,
  report: Report,
): DefinitionNode[] {
  const selections = select(selectors, () => ({ subject, wantsFile: isGraphQLFile }), report);
  for (const { selector, paths } of selections)
    if (paths.length === 0) reportEmpty(selector, subject, report);
  return parseFiles(distinctFiles(selections.flatMap(({ paths }) => paths)), settings, report);
}

export function reportEmpty(selector: Selector, subject: string, report: Report): void {
  report.error(
    `There is no .graphql, .graphqls or .gql file ${selector.glob ? 'that matches' : 'in'} ${describeSelector(selector)}.`,
    [],
    `Add one, or point the "${subject}" option at the right place.`,
  );
}

export function parseFiles(
  paths: readonly string[],
  settings: ReadSettings,
  report: Report,
): DefinitionNode[] {
  return paths.flatMap((path) => {
    const { file, text, isCertain } = readText(path, report, settings.nameOf?.(path));
    if (isCertain) return parseSource(new Source(text, file), settings, report);
    doubtDeclaredNames(text, report);
    return [];
  });
}
