import {
  Kind,
  type DefinitionNode,
  type DocumentNode,
  type FieldDefinitionNode,
  type ObjectTypeDefinitionNode,
  type ObjectTypeExtensionNode,
} from 'graphql';
import { SyntaxTree, type Problems } from '../../index.js';
import { getOrCreate } from '../../plugin.js';
import { selectionOf } from './field-sets.js';
import { fieldsOf, nameOf } from './nodes.js';
import { federationLinksOf, Vocabulary } from './vocabulary.js';

type Block = ObjectTypeDefinitionNode | ObjectTypeExtensionNode;

/** In version 2, these cover the fields of the block that they stand on, and not the whole type. */
const BLOCK_SCOPED = ['@shareable', '@external'];

/** Makes each merged type say what its blocks said one by one. */
export function keepBlockScopes(tree: SyntaxTree, written: DocumentNode, problems: Problems): SyntaxTree {
  const vocabulary = new Vocabulary(tree);
  const scoped = federationLinksOf(tree).length > 0 ? BLOCK_SCOPED : [];
  const blocksByName = new Map<string, Block[]>();
  for (const block of written.definitions.filter(isBlock))
    getOrCreate(blocksByName, nameOf(block), () => []).push(block);

  const definitions = tree.ast.definitions.map((node) => {
    if (!isBlock(node)) return node;
    const blocks = blocksByName.get(nameOf(node)) ?? [];
    if (blocks.length < 2) return node;
    let type = withResolvedKeys(node, blocks, vocabulary);
    for (const element of scoped) type = narrowed(element, type, blocks, vocabulary, problems);
    return type;
  });
  return SyntaxTree.from({ kind: Kind.DOCUMENT, definitions });
}

/** Moves a directive from the type to the fields that it covers, unless it covers them all. */
function narrowed(
  element: string,
  type: Block,
  blocks: readonly Block[],
  vocabulary: Vocabulary,
  problems: Problems,
): Block {
  const isMarked = (node: Block | FieldDefinitionNode): boolean =>
    vocabulary.usesOf(element, node).length > 0;
  const marked = blocks.filter(isMarked);
  const uses = vocabulary.usesOf(element, type);
  const use = type.directives?.find((candidate) => uses.includes(candidate));
  const covered = new Set(marked.flatMap(fieldsOf).map(nameOf));
  const outside = new Set(
    blocks
      .flatMap(fieldsOf)
      .map(nameOf)
      .filter((name) => !covered.has(name)),
  );
  if (!use || marked.length === 0 || outside.size === 0) return type;

  for (const block of marked.filter((own) => fieldsOf(own).length === 0)) {
    problems.warn(
      `@${nameOf(use)} covers nothing, since this block of ${nameOf(type)} has no fields.`,
      vocabulary.usesOf(element, block),
      'Put it on the fields, or on the block that declares them.',
    );
  }
  return {
    ...type,
    directives: type.directives?.filter((other) => !uses.includes(other)),
    fields: fieldsOf(type).map((field) =>
      outside.has(nameOf(field)) || isMarked(field)
        ? field
        : { ...field, directives: [...(field.directives ?? []), use] },
    ),
  };
}

/**
 * Composition ignores `@external` on the fields of a key that stands on an extension. Merged into a base, the key
 * no longer does, and the subgraph would seem unable to give those fields.
 */
function withResolvedKeys(type: Block, blocks: readonly Block[], vocabulary: Vocabulary): Block {
  if (type.kind === Kind.OBJECT_TYPE_EXTENSION || vocabulary.usesOf('@extends', type).length > 0) return type;
  const keyFields = blocks
    .filter(({ kind }) => kind === Kind.OBJECT_TYPE_EXTENSION)
    .flatMap((block) => vocabulary.usesOf('@key', block))
    .flatMap((key) => selectionOf(key)?.selections ?? [])
    .filter((selection) => selection.kind === Kind.FIELD)
    .map(nameOf);
  const fields = fieldsOf(type).map((field) => {
    if (!keyFields.includes(nameOf(field))) return field;
    const uses = vocabulary.usesOf('@external', field);
    return { ...field, directives: field.directives?.filter((use) => !uses.includes(use)) };
  });
  return { ...type, fields };
}

function isBlock(node: DefinitionNode): node is Block {
  return node.kind === Kind.OBJECT_TYPE_DEFINITION || node.kind === Kind.OBJECT_TYPE_EXTENSION;
}
