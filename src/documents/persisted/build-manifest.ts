import {
  Kind,
  NoUnusedFragmentsRule,
  print,
  separateOperations,
  specifiedRules,
  validate,
  visit,
  type ASTNode,
  type DefinitionNode,
  type DocumentNode,
  type FragmentDefinitionNode,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';
import { Report } from '../../diagnostics/report.js';
import { selectorsOf } from '../../files/locations.js';
import { responseKeyOf } from '../../graphql/collect-fields.js';
import { nameNode } from '../../sdl/nodes.js';
import { readGraphQLFiles } from '../../sdl/read.js';
import { groupBy } from '../../values/collections.js';
import { APOLLO_FORMAT, sha256 } from './manifest.js';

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

type Executable = OperationDefinitionNode | FragmentDefinitionNode;

/** One entry per operation, with the fragments that it needs from any file. Throws a `SchemaError`. */
export function buildManifest(folder: string, schema: GraphQLSchema, addTypename: boolean): Manifest {
  const report = new Report();
  const definitions = readGraphQLFiles(selectorsOf([folder]), 'operations', {}, report);
  report.throwIfErrors();
  const documents = separateOperations({
    kind: Kind.DOCUMENT,
    definitions: distinctExecutables(definitions, report),
  });
  const operations = Object.entries(documents).map(([name, document]) =>
    toEntry(name, addTypename ? withTypename(document) : document, schema, report),
  );
  if (operations.length === 0 && !report.hasErrors) report.error(`There is no operation in ${folder}.`);
  report.throwIfErrors();
  return {
    format: APOLLO_FORMAT,
    version: 1,
    operations: operations.sort((a, b) => (a.name < b.name ? -1 : 1)),
  };
}

function distinctExecutables(definitions: readonly DefinitionNode[], report: Report): Executable[] {
  const named = definitions.filter((node): node is Executable => {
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
  const labelOf = (node: Executable): string =>
    `${node.kind === Kind.FRAGMENT_DEFINITION ? 'fragment' : 'operation'} ${node.name?.value}`;
  return [...groupBy(named, labelOf)].map(([label, group]) => {
    if (new Set(group.map(print)).size > 1)
      report.error(`The ${label} is defined in different ways.`, group, 'Rename one.');
    return group[0];
  });
}

function withTypename(document: DocumentNode): DocumentNode {
  const typename = { kind: Kind.FIELD, name: nameNode('__typename') } as const;
  return visit(document, {
    SelectionSet(node, _key, parent) {
      const isRoot = (parent as ASTNode).kind === Kind.OPERATION_DEFINITION;
      const hasIt = node.selections.some(
        (field) => field.kind === Kind.FIELD && responseKeyOf(field) === '__typename',
      );
      return isRoot || hasIt ? undefined : { ...node, selections: [...node.selections, typename] };
    },
  });
}

function toEntry(name: string, document: DocumentNode, schema: GraphQLSchema, report: Report): ManifestEntry {
  const operation = document.definitions.find((node) => node.kind === Kind.OPERATION_DEFINITION)!;
  const rules = specifiedRules.filter((rule) => rule !== NoUnusedFragmentsRule);
  for (const error of validate(schema, document, rules)) report.error(error.message, error.nodes);
  if (!schema.getRootType(operation.operation))
    report.error(`The schema has no ${operation.operation} type.`, [operation]);
  // The operation, then its fragments by name, so that an id does not depend on how the files are named.
  const fragments = document.definitions
    .filter((node) => node.kind === Kind.FRAGMENT_DEFINITION)
    .sort((a, b) => (a.name.value < b.name.value ? -1 : 1));
  const body = print({ kind: Kind.DOCUMENT, definitions: [operation, ...fragments] });
  return { id: sha256(body), name, type: operation.operation, body };
}
