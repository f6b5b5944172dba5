import { Kind, type DefinitionNode } from 'graphql';
import { declaredName, nameOf } from './nodes.js';
import type { Vocabulary } from './vocabulary.js';

/** The members of `_Entity`: the types that a router may ask for, by their own key or by their interface's. */
export function resolvableEntities(
  declarations: readonly DefinitionNode[],
  vocabulary: Vocabulary,
): string[] {
  const resolvable = new Set(
    declarations.filter((node) => vocabulary.resolvableKeysOf(node).length > 0).map(declaredName),
  );
  return declarations
    .filter((node) => node.kind === Kind.OBJECT_TYPE_DEFINITION || node.kind === Kind.OBJECT_TYPE_EXTENSION)
    .filter((node) => vocabulary.usesOf('@key', node).length > 0)
    .filter((node) => [node, ...(node.interfaces ?? [])].some((type) => resolvable.has(nameOf(type))))
    .map(nameOf);
}
