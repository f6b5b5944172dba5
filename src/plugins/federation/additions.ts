import { Kind, OperationTypeNode, parse, Source } from 'graphql';
import { SyntaxTree } from '../../index.js';
import type { Problems } from '../../hooks/plugin.js';
import {
  asDefinition,
  declaredName,
  isDeclaration,
  isExtension,
  isSchemaDeclaration,
  isTypeDeclaration,
  membersOf,
  nameOf,
  withMembers,
  type Declaration,
} from '../../sdl/nodes.js';
import { rootsOf, USUAL_ROOT_NAMES } from '../../sdl/roots.js';
import { Vocabulary } from './vocabulary.js';

const OWN_TYPES = ['_Any', '_Entity', '_Service'];
const OWN_FIELDS = ['_entities', '_service'];

export function declarationsOf(tree: SyntaxTree): Declaration[] {
  return tree.ast.definitions.filter(isDeclaration);
}

export function queryNameOf(tree: SyntaxTree): string | undefined {
  const root = rootsOf(declarationsOf(tree)).find(({ operation }) => operation === OperationTypeNode.QUERY);
  return root && nameOf(root.type);
}

function treeFrom(definitions: readonly Declaration[]): SyntaxTree {
  return SyntaxTree.from({ kind: Kind.DOCUMENT, definitions });
}

/** Adds federation's definitions and root fields, and gives a base to each entity that is owned elsewhere. */
export function addFederation(tree: SyntaxTree, problems: Problems): SyntaxTree {
  const vocabulary = new Vocabulary(tree, problems);
  const declarations = declarationsOf(tree);
  const entities = declarations
    .filter((node) => node.kind === Kind.OBJECT_TYPE_DEFINITION || node.kind === Kind.OBJECT_TYPE_EXTENSION)
    .filter((node) => vocabulary.usesOf('@key', node).length > 0)
    .map(nameOf);
  const query = queryNameOf(tree);
  const hasBlock = declarations.some((node) => node.kind === Kind.SCHEMA_DEFINITION);
  const sdl = [
    // A subgraph may declare these itself, as some tools demand.
    ...[...vocabulary.definitions].filter(([name]) => !tree.find(name)).map(([, definition]) => definition),
    'scalar _Any type _Service { sdl: String! }',
    `type ${query ?? 'Query'} { _service: _Service! ${entities.length > 0 ? '_entities(representations: [_Any!]!): [_Entity]!' : ''} }`,
    entities.length > 0 ? `union _Entity = ${entities.join(' | ')}` : '',
    query === undefined && hasBlock ? 'extend schema { query: Query }' : '',
  ];
  const based = declarations.map((node) =>
    isTypeDeclaration(node) &&
    isExtension(node) &&
    (vocabulary.usesOf('@key', node).length > 0 || nameOf(node) === query)
      ? asDefinition(node)
      : node,
  );
  return treeFrom(based).append(parse(new Source(sdl.join('\n'), 'graphfold/federation')));
}

/** The SDL to publish: what the subgraph's authors wrote, without what `addFederation` gave it. */
export function asWritten(tree: SyntaxTree): SyntaxTree {
  const vocabulary = new Vocabulary(tree);
  const added = new Set([...vocabulary.definitions.keys(), ...OWN_TYPES]);
  const query = queryNameOf(tree);
  const written = declarationsOf(tree)
    .filter((node) => !added.has(declaredName(node)))
    .map((node) =>
      declaredName(node) === query
        ? withMembers(
            node,
            membersOf(node).filter((field) => !OWN_FIELDS.includes(nameOf(field))),
          )
        : node,
    )
    .filter((node) => declaredName(node) !== query || membersOf(node).length > 0);
  const names = new Set(written.map(declaredName));

  return treeFrom(
    written.flatMap((node): Declaration[] => {
      // A merged definition starts where its base does, so one that starts with "extend" has none here.
      const wasExtension = node.loc?.startToken.value === 'extend';
      if (!isSchemaDeclaration(node)) {
        const isForeign = wasExtension && vocabulary.usesOf('@key', node).length > 0;
        return [
          isForeign ? ({ ...node, kind: node.kind.replace('Definition', 'Extension') } as Declaration) : node,
        ];
      }
      const operationTypes = (node.operationTypes ?? []).filter(({ type }) => names.has(nameOf(type)));
      const isUsual = operationTypes.every(
        ({ operation, type }) => USUAL_ROOT_NAMES.get(operation) === nameOf(type),
      );
      if (operationTypes.length > 0 && !(wasExtension && isUsual)) return [{ ...node, operationTypes }];
      return node.directives?.length
        ? [{ kind: Kind.SCHEMA_EXTENSION, directives: node.directives, loc: node.loc }]
        : [];
    }),
  );
}
