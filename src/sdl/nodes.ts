import {
  DirectiveLocation,
  Kind,
  type ConstDirectiveNode,
  type ConstValueNode,
  type DefinitionNode,
  type DirectiveDefinitionNode,
  type EnumValueDefinitionNode,
  type FieldDefinitionNode,
  type InputValueDefinitionNode,
  type NamedTypeNode,
  type NameNode,
  type SchemaDefinitionNode,
  type SchemaExtensionNode,
  type StringValueNode,
  type TypeDefinitionNode,
  type TypeExtensionNode,
  type TypeNode,
} from 'graphql';

export type TypeDeclaration = TypeDefinitionNode | TypeExtensionNode;
export type SchemaDeclaration = SchemaDefinitionNode | SchemaExtensionNode;
export type Declaration = TypeDeclaration | SchemaDeclaration | DirectiveDefinitionNode;
export type Member = FieldDefinitionNode | InputValueDefinitionNode | EnumValueDefinitionNode;
export type Element = Declaration | Member;

/** Every part that some kind of element has, so that one function can serve all kinds. */
interface Parts {
  readonly description?: StringValueNode;
  readonly directives?: readonly ConstDirectiveNode[];
  readonly arguments?: readonly InputValueDefinitionNode[];
  readonly fields?: readonly (FieldDefinitionNode | InputValueDefinitionNode)[];
  readonly values?: readonly EnumValueDefinitionNode[];
  readonly interfaces?: readonly NamedTypeNode[];
  readonly types?: readonly NamedTypeNode[];
  readonly type?: TypeNode;
  readonly defaultValue?: ConstValueNode;
}

export function partsOf(node: Element): Parts {
  return node as Parts;
}

export function membersOf(node: Element): readonly Member[] {
  return partsOf(node).fields ?? partsOf(node).values ?? [];
}

interface TypeKind {
  readonly keyword: string;
  readonly definition: TypeDefinitionNode['kind'];
  readonly location: DirectiveLocation;
}

const TYPE_KINDS = new Map<string, TypeKind>(
  (
    [
      ['type', Kind.OBJECT_TYPE_DEFINITION, DirectiveLocation.OBJECT],
      ['interface', Kind.INTERFACE_TYPE_DEFINITION, DirectiveLocation.INTERFACE],
      ['union', Kind.UNION_TYPE_DEFINITION, DirectiveLocation.UNION],
      ['enum', Kind.ENUM_TYPE_DEFINITION, DirectiveLocation.ENUM],
      ['input', Kind.INPUT_OBJECT_TYPE_DEFINITION, DirectiveLocation.INPUT_OBJECT],
      ['scalar', Kind.SCALAR_TYPE_DEFINITION, DirectiveLocation.SCALAR],
    ] as const
  ).flatMap(([keyword, definition, location]) =>
    [definition, definition.replace('Definition', 'Extension')].map(
      (kind) => [kind, { keyword, definition, location }] as const,
    ),
  ),
);

export function typeKindOf(node: TypeDeclaration): TypeKind {
  return TYPE_KINDS.get(node.kind)!;
}

export function isTypeDeclaration(node: { readonly kind: string }): node is TypeDeclaration {
  return TYPE_KINDS.has(node.kind);
}

export function isSchemaDeclaration(node: { readonly kind: string }): node is SchemaDeclaration {
  return node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION;
}

export function isDeclaration(node: DefinitionNode): node is Declaration {
  return isTypeDeclaration(node) || isSchemaDeclaration(node) || node.kind === Kind.DIRECTIVE_DEFINITION;
}

export function isExtension(node: { readonly kind: string }): boolean {
  return node.kind.endsWith('Extension');
}

export function asDefinition(node: TypeDeclaration): TypeDefinitionNode {
  return { ...node, kind: typeKindOf(node).definition } as TypeDefinitionNode;
}

/** `User`, `@auth`, or `schema { }`, which no type can be named. */
export function declaredName(node: Declaration): string {
  if (isSchemaDeclaration(node)) return 'schema { }';
  return node.kind === Kind.DIRECTIVE_DEFINITION ? `@${node.name.value}` : node.name.value;
}

export function nameOf(node: { readonly name: NameNode }): string {
  return node.name.value;
}

export function nameNode(value: string): NameNode {
  return { kind: Kind.NAME, value };
}

export function namedTypeOf(type: TypeNode): NamedTypeNode {
  return type.kind === Kind.NAMED_TYPE ? type : namedTypeOf(type.type);
}

export type ElementVisitor = (node: Element, coordinate: string, location: DirectiveLocation) => void;

/** Visits each declaration, member and argument. Several times faster than graphql's `visit`. */
export function eachElement(declarations: readonly Declaration[], visit: ElementVisitor): void {
  const visitWithArguments: ElementVisitor = (node, coordinate, location) => {
    visit(node, coordinate, location);
    for (const argument of partsOf(node).arguments ?? []) {
      visit(argument, `${coordinate}(${nameOf(argument)}:)`, DirectiveLocation.ARGUMENT_DEFINITION);
    }
  };
  for (const declaration of declarations) {
    const name = declaredName(declaration);
    visitWithArguments(declaration, name, locationOf(declaration));
    for (const member of membersOf(declaration)) {
      visitWithArguments(member, `${name}.${nameOf(member)}`, locationOf(member));
    }
  }
}

function locationOf(node: Element): DirectiveLocation {
  switch (node.kind) {
    case Kind.FIELD_DEFINITION:
      return DirectiveLocation.FIELD_DEFINITION;
    case Kind.INPUT_VALUE_DEFINITION:
      return DirectiveLocation.INPUT_FIELD_DEFINITION;
    case Kind.ENUM_VALUE_DEFINITION:
      return DirectiveLocation.ENUM_VALUE;
    case Kind.DIRECTIVE_DEFINITION:
      return DirectiveLocation.DIRECTIVE_DEFINITION;
    default:
      return isSchemaDeclaration(node) ? DirectiveLocation.SCHEMA : typeKindOf(node).location;
  }
}

/** A copy with other fields or enum values. Kinds that have neither are returned as they are. */
export function withMembers(node: Declaration, members: readonly Member[]): Declaration {
  const keyword = isTypeDeclaration(node) ? typeKindOf(node).keyword : '';
  if (keyword === 'enum') return { ...node, values: members } as Declaration;
  return ['type', 'interface', 'input'].includes(keyword)
    ? ({ ...node, fields: members } as Declaration)
    : node;
}
