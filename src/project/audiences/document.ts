import { Kind, visit, type ASTNode, type GraphQLSchema } from 'graphql';
import type { CheckedDocument } from '../../sdl/build.js';
import { eachElement, isSchemaDeclaration } from '../../sdl/nodes.js';
import { allParts } from './parts.js';
import { SyntaxTree } from '../../sdl/syntax-tree.js';
import { VISIBLE } from './visibility.js';

/** The SDL of one audience's schema, with the uses of the directives that it still has. */
export function documentFor(schema: GraphQLSchema, whole: CheckedDocument): CheckedDocument {
  const kept = new Set(allParts(schema).map(([, coordinate]) => coordinate));
  const hidden = new Set<ASTNode>();
  eachElement(whole.definitions, (node, coordinate) => {
    if (!kept.has(coordinate) && !isSchemaDeclaration(node)) hidden.add(node);
  });
  const isGone = (node: ASTNode): boolean => {
    if (node.kind === Kind.DIRECTIVE) return !schema.getDirective(node.name.value);
    if (node.kind === Kind.OPERATION_TYPE_DEFINITION) return isGone(node.type);
    return hidden.has(node) || (node.kind === Kind.NAMED_TYPE && !schema.getType(node.name.value));
  };
  return visit(whole, { enter: (node) => (isGone(node) ? null : undefined) });
}

/** The part of the project's SDL that is in this schema, such as an audience's `info.schema`. */
export function visibleTree(tree: SyntaxTree, schema: GraphQLSchema): SyntaxTree {
  return tree.find(`@${VISIBLE}`) ? SyntaxTree.from(documentFor(schema, tree.ast as CheckedDocument)) : tree;
}
