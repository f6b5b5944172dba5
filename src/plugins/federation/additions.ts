import { Kind, parse, Source, type DefinitionNode } from 'graphql';
import { SyntaxTree, type Problems } from '../../index.js';
import { withOwnBase } from './foreign-types.js';
import { withJoinedLinks } from './links.js';
import { asKind, declaredName, fieldsOf, isSchemaBlock, lacksBase, nameOf } from './nodes.js';
import { resolvableEntities } from './resolvable.js';
import { Vocabulary } from './vocabulary.js';

const OWN_TYPES = ['_Any', '_Entity', '_Service'];
const OWN_FIELDS = ['_entities', '_service'];

function treeFrom(definitions: readonly DefinitionNode[]): SyntaxTree {
  return SyntaxTree.from({ kind: Kind.DOCUMENT, definitions });
}

/** Adds federation's definitions and root fields, and gives a base to each type that is owned elsewhere. */
export function addFederation(tree: SyntaxTree, problems: Problems): SyntaxTree {
  const vocabulary = new Vocabulary(tree, problems);
  const declarations = tree.ast.definitions;
  const entities = resolvableEntities(declarations, vocabulary);
  const query = tree.rootName('query');
  const hasBlock = declarations.some((node) => node.kind === Kind.SCHEMA_DEFINITION);
  const sdl = [
    // A subgraph may declare these itself, as some tools demand.
    ...[...vocabulary.definitions].filter(([name]) => !tree.find(name)).map(([, definition]) => definition),
    'scalar _Any type _Service { sdl: String! }',
    `type ${query ?? 'Query'} { _service: _Service! ${entities.length > 0 ? '_entities(representations: [_Any!]!): [_Entity]!' : ''} }`,
    entities.length > 0 ? `union _Entity = ${entities.join(' | ')}` : '',
    query === undefined && hasBlock ? 'extend schema { query: Query }' : '',
  ];
  return treeFrom(declarations.map(withOwnBase).map(withJoinedLinks)).append(
    parse(new Source(sdl.join('\n'), 'graphfold/federation')),
  );
}

/** The SDL to publish: what the subgraph's authors wrote, without what `addFederation` gave it. */
export function asWritten(tree: SyntaxTree): SyntaxTree {
  const vocabulary = new Vocabulary(tree);
  const added = new Set([...vocabulary.definitions.keys(), ...OWN_TYPES]);
  const query = tree.rootName('query');
  const written = tree.ast.definitions
    .filter((node) => !added.has(declaredName(node)))
    .map((node) =>
      declaredName(node) === query
        ? ({
            ...node,
            fields: fieldsOf(node).filter((field) => !OWN_FIELDS.includes(nameOf(field))),
          } as DefinitionNode)
        : node,
    )
    .filter((node) => declaredName(node) !== query || fieldsOf(node).length > 0);
  const roots = [query, tree.rootName('mutation'), tree.rootName('subscription')];
  const names = new Set(written.map(declaredName));

  return treeFrom(
    written.flatMap((node): DefinitionNode[] => {
      const wasExtension = lacksBase(node);
      if (!isSchemaBlock(node)) {
        // Every subgraph may extend a root, so none need define it.
        const isForeign =
          wasExtension && (!roots.includes(declaredName(node)) || vocabulary.usesOf('@key', node).length > 0);
        return [isForeign ? asKind(node, 'Extension') : node];
      }
      const operationTypes = (node.operationTypes ?? []).filter(({ type }) => names.has(nameOf(type)));
      const isUsual = operationTypes.every(
        ({ operation, type }) => operation.replace(/^./, (first) => first.toUpperCase()) === nameOf(type),
      );
      if (operationTypes.length > 0 && !(wasExtension && isUsual)) return [{ ...node, operationTypes }];
      return node.directives?.length
        ? [{ kind: Kind.SCHEMA_EXTENSION, directives: node.directives, loc: node.loc }]
        : [];
    }),
  );
}
