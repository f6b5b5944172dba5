// The schema that is there already, and the folder that new files go to.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, resolve, sep } from 'node:path';
import { Kind } from 'graphql';
import type { Options } from '../../api/options.js';
import { displayPath } from '../../diagnostics/places.js';
import { Report } from '../../diagnostics/report.js';
import { isGraphQLFile } from '../../files/graphql-files.js';
import { rootsOf } from '../../files/locations.js';
import { StartUpHooks } from '../../hooks/start-up.js';
import { loadSources } from '../../resolvers/load/contributions.js';
import { inlineDefinitionsOf } from '../../resolvers/load/inline-sdl.js';
import { findSchemaSources, schemaSelectorsOf } from '../../resolvers/load/schema-sources.js';
import { mergeDefinitions } from '../../sdl/merge.js';
import { parseFiles } from '../../sdl/read.js';
import { SyntaxTree } from '../../sdl/syntax-tree.js';
import { EXIT, Problem } from '../exit.js';

export interface SchemaFolder {
  readonly folder: string;
  /** The files and modules of the schema so far. */
  readonly paths: readonly string[];
  readonly tree: SyntaxTree;
  readonly present: ReadonlyMap<string, boolean>;
}

/** A schema that is absent or incomplete is fine. One that cannot be read throws a `SchemaError`. */
export async function readSchemaFolder(options: Options, out: string | undefined): Promise<SchemaFolder> {
  const folder = out === undefined ? usualFolderOf(options) : resolve(out);
  if (existsSync(folder) && !statSync(folder).isDirectory())
    throw new Problem(`${displayPath(folder)} is not a folder.`, EXIT.usage);
  const selectors = [
    ...schemaSelectorsOf(options),
    ...(out === undefined ? [] : schemaSelectorsOf({ schema: folder })),
  ];
  const { files, modules } = findSchemaSources(selectors, new Report());
  const isInside = (path: string): boolean => path.startsWith(folder + sep);
  if (modules.some(isInside) && !files.some(isInside))
    throw new Problem(
      `${displayPath(folder)} has its schema in modules, which a .graphql file there would put out of use. Give another folder with --out.`,
      EXIT.usage,
    );

  const paths = [...files, ...modules];
  const report = new Report();
  const { contributions } = await loadSources({ ...options, schema: paths }, report, new Report());
  const byFile = new Map(files.map((path) => [path, parseFiles([path], options, report)]));
  const plugins = new StartUpHooks(options.plugins ?? [], report);
  const inline = inlineDefinitionsOf([...plugins.contributions, ...contributions], options, report);
  const definitions = mergeDefinitions([...[...byFile.values()].flat(), ...inline], report);
  report.throwIfErrors();

  const present = new Map((existsSync(folder) ? readdirSync(folder) : []).map((name) => [name, false]));
  for (const [path, own] of byFile)
    if (dirname(path) === folder) present.set(basename(path), own.length === 0);
  return { folder, paths, tree: SyntaxTree.from({ kind: Kind.DOCUMENT, definitions }), present };
}

/** Whether start-up would read all these files. */
export function areSelected(paths: readonly string[], options: Options): boolean {
  const { files } = findSchemaSources(schemaSelectorsOf(options), new Report());
  return paths.every((path) => files.includes(path));
}

function usualFolderOf(options: Options): string {
  const isFolder = (path: string): boolean =>
    existsSync(path) ? statSync(path).isDirectory() : !isGraphQLFile(path);
  const folder = rootsOf(schemaSelectorsOf(options)).find(isFolder);
  if (folder === undefined)
    throw new Problem('"schema" names no folder to write to. Give one with --out.', EXIT.usage);
  return folder;
}
