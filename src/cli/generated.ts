import { isTypeDefinitionNode, Kind, type DefinitionNode } from 'graphql';
import { Report } from '../diagnostics/report.js';
import type { Plugin } from '../hooks/plugin.js';
import { StartUpHooks } from '../hooks/start-up.js';
import { mergeDefinitions } from '../sdl/merge.js';
import { declaredName, type Declaration } from '../sdl/nodes.js';
import { asPublished } from './published.js';

/**
 * The SDL as written, with the types that plugins generate from it, such as a filter. A plugin's complaints are
 * left to `check`: an old version of the files may well not suit today's config.
 */
export async function withGeneratedTypes(
  written: readonly DefinitionNode[],
  plugins: readonly Plugin[] | undefined,
  report: Report,
): Promise<readonly Declaration[]> {
  const merged = mergeDefinitions(written, report);
  if (!plugins?.length || report.hasErrors) return merged;
  const complaints = new Report();
  const edited = await new StartUpHooks(plugins, complaints).editSchema(merged, written);
  // A plugin that could not edit this version cannot print it either.
  if (complaints.hasErrors && plugins.some((plugin) => plugin.printSchema !== undefined)) return merged;
  const printed = asPublished({ kind: Kind.DOCUMENT, definitions: edited }, plugins);
  const defined = new Set(merged.filter(isTypeDefinitionNode).map(declaredName));
  const generated = printed.definitions
    .filter(isTypeDefinitionNode)
    .filter((node) => !defined.has(declaredName(node)));
  const names = new Set(generated.map(declaredName));
  return [...merged.filter((node) => !names.has(declaredName(node))), ...generated];
}
