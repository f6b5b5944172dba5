import {
  Kind,
  visit,
  type ConstDirectiveNode,
  type DefinitionNode,
  type FieldDefinitionNode,
  type ObjectTypeDefinitionNode,
  type ObjectTypeExtensionNode,
} from 'graphql';
import type { SyntaxTree } from '../../../index.js';
import { useOf } from './directives.js';

export type ObjectNode = ObjectTypeDefinitionNode | ObjectTypeExtensionNode;

export function isObjectNode(node: DefinitionNode | undefined): node is ObjectNode {
  return node?.kind === Kind.OBJECT_TYPE_DEFINITION || node?.kind === Kind.OBJECT_TYPE_EXTENSION;
}

/** What the SDL declares and what it names, before the schema is built. */
export class Declared {
  readonly types = new Map<string, DefinitionNode>();
  readonly namedTypes = new Set<string>();
  readonly uses: ConstDirectiveNode[] = [];

  constructor(tree: SyntaxTree) {
    for (const node of tree.ast.definitions)
      if ('name' in node && node.name && node.kind !== Kind.DIRECTIVE_DEFINITION)
        this.types.set(node.name.value, node);
    visit(tree.ast, {
      NamedType: (node) => void this.namedTypes.add(node.name.value),
      Directive: (node) => void this.uses.push(node as ConstDirectiveNode),
    });
  }

  /** An extension alone adds to what is generated. */
  defines(name: string): boolean {
    return this.types.get(name)?.kind.endsWith('Definition') ?? false;
  }

  table(name: string): ObjectNode | undefined {
    const node = this.types.get(name);
    return isObjectNode(node) && useOf(node, 'table') ? node : undefined;
  }

  /** The table of a name such as `TrackConnection`. */
  tableBefore(suffix: string, name: string): ObjectNode | undefined {
    return name.endsWith(suffix) ? this.table(name.slice(0, -suffix.length)) : undefined;
  }

  /** The type and its interfaces, whose marks all hold for it. */
  withInterfaces(type: ObjectNode): Pick<ObjectNode, 'directives' | 'fields'>[] {
    const interfaces = (type.interfaces ?? []).flatMap(({ name }) => this.types.get(name.value) ?? []);
    return [type, ...(interfaces as ObjectNode[])];
  }

  declarationsOf(type: ObjectNode, field: FieldDefinitionNode): FieldDefinitionNode[] {
    return this.withInterfaces(type).flatMap(
      ({ fields }) => fields?.filter(({ name }) => name.value === field.name.value) ?? [],
    );
  }
}
