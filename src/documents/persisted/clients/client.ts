import { Kind, visit, type ASTNode, type DocumentNode, type FieldNode } from 'graphql';
import { nameNode } from '../../../sdl/nodes.js';

/** What a client library does to a document before it hashes it. */
export interface Client {
  /** The document as it is usually sent. Undefined if the client answers all of it by itself. */
  readonly prepare: (document: DocumentNode) => DocumentNode | undefined;
  /** Whether some set-ups send the document as it was written. */
  readonly maySkipPreparing: boolean;
  /** Whether it has fields of its own, whose types may be declared among the operations. */
  readonly hasLocalSchema: boolean;
  readonly print: (document: DocumentNode) => string;
  readonly keepsToItself: (directive: string) => boolean;
}

/** Ends every selection set but an operation's own with `__typename`, unless `isExempt`. */
export function withTypename(
  document: DocumentNode,
  isExempt: (fields: readonly FieldNode[], parent: ASTNode) => boolean,
): DocumentNode {
  const typename = { kind: Kind.FIELD, name: nameNode('__typename') } as const;
  return visit(document, {
    SelectionSet(node, _key, holder) {
      const parent = holder as ASTNode;
      const fields = node.selections.filter((selection) => selection.kind === Kind.FIELD);
      if (parent.kind === Kind.OPERATION_DEFINITION || isExempt(fields, parent)) return undefined;
      return { ...node, selections: [...node.selections, typename] };
    },
  });
}
