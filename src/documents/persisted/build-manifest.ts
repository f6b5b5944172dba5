import { isExecutableDefinitionNode, Kind, print, separateOperations, type DefinitionNode } from 'graphql';
import { Report } from '../../diagnostics/report.js';
import { selectorsOf } from '../../files/locations.js';
import { readGraphQLFiles } from '../../sdl/read.js';
import { groupBy } from '../../values/collections.js';
import { bodiesOf, type BodySettings } from './bodies.js';
import { APOLLO_FORMAT, sha256 } from './manifest.js';
import { labelOf, operationOf, type Executable } from './orders.js';

interface ManifestEntry {
  readonly id: string;
  readonly name: string;
  readonly type: string;
  readonly body: string;
}

export interface Manifest {
  readonly format: typeof APOLLO_FORMAT;
  readonly version: 1;
  readonly operations: readonly ManifestEntry[];
}

export interface BuiltManifest {
  readonly manifest: Manifest;
  /** The names of the operations that the client answers by itself. */
  readonly local: readonly string[];
}

/** Lists each operation, with the fragments that it needs from any file. Throws a `SchemaError`. */
export function buildManifest(folder: string, settings: BodySettings): BuiltManifest {
  const report = new Report();
  const definitions = readGraphQLFiles(selectorsOf([folder]), 'operations', {}, report);
  report.throwIfErrors();
  const written = namedExecutables(
    settings.client?.hasLocalSchema ? definitions.filter(isExecutableDefinitionNode) : definitions,
    report,
  );
  const documents = separateOperations({ kind: Kind.DOCUMENT, definitions: distinct(written, report) });
  const operations: ManifestEntry[] = [];
  const local: string[] = [];
  for (const [name, document] of Object.entries(documents)) {
    const type = operationOf(document).operation;
    const bodies = bodiesOf(document, written, settings, report);
    if (bodies.length === 0) local.push(name);
    operations.push(...bodies.map((body) => ({ id: sha256(body), name, type, body })));
  }
  if (operations.length === 0 && !report.hasErrors)
    report.error(`There is no operation ${local.length > 0 ? 'for the server ' : ''}in ${folder}.`);
  report.throwIfErrors();
  operations.sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
  return { manifest: { format: APOLLO_FORMAT, version: 1, operations }, local };
}

function namedExecutables(definitions: readonly DefinitionNode[], report: Report): Executable[] {
  return definitions.filter((node): node is Executable => {
    if (node.kind !== Kind.OPERATION_DEFINITION && node.kind !== Kind.FRAGMENT_DEFINITION) {
      report.error(
        'A schema definition does not belong among operations.',
        [node],
        'Move it to the schema files.',
      );
      return false;
    }
    if (!node.name)
      report.error('An operation needs a name to be persisted.', [node], 'Name it: query Name { ... }');
    return node.name !== undefined;
  });
}

function distinct(executables: readonly Executable[], report: Report): Executable[] {
  return [...groupBy(executables, labelOf)].map(([label, group]) => {
    if (new Set(group.map(print)).size > 1)
      report.error(`The ${label} is defined in different ways.`, group, 'Rename one.');
    return group[0];
  });
}
