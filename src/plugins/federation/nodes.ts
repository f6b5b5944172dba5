import {
  Kind,
  type DefinitionNode,
  type FieldDefinitionNode,
  type NameNode,
  type SchemaDefinitionNode,
  type SchemaExtensionNode,
} from 'graphql';

export function nameOf(node: { readonly name: NameNode }): string {
  return node.name.value;
}

export function isSchemaBlock(node: DefinitionNode): node is SchemaDefinitionNode | SchemaExtensionNode {
  return node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION;
}

/** As `SyntaxTree.find` takes it. Empty for the schema block. */
export function declaredName(node: DefinitionNode): string {
  const name = ('name' in node && node.name?.value) || '';
  return node.kind === Kind.DIRECTIVE_DEFINITION ? `@${name}` : name;
}

export function fieldsOf(node: DefinitionNode | undefined): readonly FieldDefinitionNode[] {
  const fields: readonly { readonly kind: Kind }[] = (node && 'fields' in node && node.fields) || [];
  return fields.filter((field): field is FieldDefinitionNode => field.kind === Kind.FIELD_DEFINITION);
}

export function asKind(node: DefinitionNode, kind: 'Definition' | 'Extension'): DefinitionNode {
  return { ...node, kind: node.kind.replace(/Definition|Extension/, kind) } as DefinitionNode;
}

/** A merged definition starts where its base does, so one that starts with "extend" has none in this subgraph. */
export function lacksBase(node: DefinitionNode): boolean {
  return node.loc?.startToken.value === 'extend';
}
