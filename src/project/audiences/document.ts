import { Kind, visit, type ASTNode, type GraphQLSchema } from 'graphql';
import type { CheckedDocument } from '../../sdl/build.js';
import { eachElement, isSchemaDeclaration, partsOf, type Element } from '../../sdl/nodes.js';
import { SyntaxTree } from '../../sdl/syntax-tree.js';
import { UseEditor } from './directive-uses.js';
import { HiddenNames } from './hidden-names.js';
import { allParts } from './parts.js';
import { VISIBLE } from './visibility.js';

/** The SDL of one audience's schema, with the uses of directives as far as they name nothing hidden. */
export function documentFor(schema: GraphQLSchema, whole: CheckedDocument): CheckedDocument {
  const hidden = hiddenNamesOf(schema, whole);
  const editor = new UseEditor(hidden, whole.definitions.find(isSchemaDeclaration));
  const isGone = (node: ASTNode): boolean => {
    if (node.kind === Kind.OPERATION_TYPE_DEFINITION) return isGone(node.type);
    return node.kind === Kind.NAMED_TYPE && !schema.getType(node.name.value);
  };
  const coordinates = new Map<ASTNode, string>();
  eachElement(whole.definitions, (node, coordinate) => coordinates.set(node, coordinate));
  return visit(whole, {
    enter(node) {
      const coordinate = coordinates.get(node);
      if (coordinate === undefined) return isGone(node) ? null : undefined;
      if (hidden.has(coordinate)) return null;
      const directives = partsOf(node as Element)
        .directives?.filter((use) => schema.getDirective(use.name.value))
        .flatMap((use) => editor.edit(use, coordinate) ?? []);
      return directives && { ...node, directives };
    },
  });
}

export function hiddenNamesOf(schema: GraphQLSchema, whole: CheckedDocument): HiddenNames {
  const elements = new Map<string, Element>();
  eachElement(whole.definitions, (node, coordinate) => {
    if (!isSchemaDeclaration(node)) elements.set(coordinate, node);
  });
  return new HiddenNames(elements, new Set(allParts(schema).map(([, coordinate]) => coordinate)));
}

/** The part of the project's SDL that is in this schema, such as an audience's `info.schema`. */
export function visibleTree(tree: SyntaxTree, schema: GraphQLSchema): SyntaxTree {
  return tree.find(`@${VISIBLE}`) ? SyntaxTree.from(documentFor(schema, tree.ast as CheckedDocument)) : tree;
}
