import { isAbstractType, Kind, type DefinitionNode, type GraphQLSchema } from 'graphql';
import type { SyntaxTree } from '../../index.js';
import { getOrCreate, isRecord, visibleTree } from '../../plugin.js';
import { selectionOf, typeNameOf } from './field-sets.js';
import { declaredName, fieldsOf, nameOf } from './nodes.js';
import { Vocabulary } from './vocabulary.js';

/** The type of each field of a representation, or null if the field is hidden. */
type Shape = ReadonlyMap<string, string | null>;

/** How one audience may ask for entities. */
export class EntityView {
  /** For each entity type, the top-level fields of each of its keys. */
  readonly keys = new Map<unknown, readonly (readonly string[])[]>();
  readonly #schema: GraphQLSchema;
  readonly #whole: ReadonlyMap<string, DefinitionNode>;
  /** Undefined if nothing is hidden. */
  readonly #visible: ReadonlyMap<string, DefinitionNode> | undefined;
  readonly #shapes = new Map<string, Shape>();

  constructor(tree: SyntaxTree, schema: GraphQLSchema) {
    const visible = visibleTree(tree, schema);
    this.#schema = schema;
    this.#whole = byName(tree);
    this.#visible = visible === tree ? undefined : byName(visible);
    const vocabulary = new Vocabulary(tree);
    for (const node of visible.ast.definitions) {
      const keys = vocabulary.resolvableKeysOf(node).map(
        (key) =>
          selectionOf(key)
            ?.selections.filter((part) => part.kind === Kind.FIELD)
            .map(nameOf) ?? [],
      );
      if (keys.length > 0) this.keys.set(declaredName(node), keys);
    }
  }

  /** A resolver would find by a hidden key that came beside a visible one. A refusal would confirm its name. */
  withoutHidden(value: unknown, typeName: string): unknown {
    if (!this.#visible) return value;
    const shape = getOrCreate(this.#shapes, typeName, () => this.#shapeOf(typeName));
    if (shape.size === 0) return value;
    if (Array.isArray(value)) return value.map((item) => this.withoutHidden(item, typeName));
    if (!isRecord(value)) return value;
    return Object.fromEntries(
      Object.entries(value).flatMap(([name, inner]) => {
        const type = shape.get(name);
        return type === null ? [] : [[name, type === undefined ? inner : this.withoutHidden(inner, type)]];
      }),
    );
  }

  /** An abstract type's representation may hold the fields of any of its members. */
  #shapeOf(typeName: string): Shape {
    const type = this.#schema.getType(typeName);
    const node = this.#whole.get(typeName);
    const listed = node?.kind === Kind.UNION_TYPE_DEFINITION ? (node.types ?? []).map(nameOf) : [];
    const implementers = [...(isAbstractType(type) ? this.#whole : [])]
      .filter(([, other]) => 'interfaces' in other && other.interfaces?.map(nameOf).includes(typeName))
      .map(([name]) => name);
    const shape = new Map<string, string | null>();
    for (const owner of [typeName, ...listed, ...implementers]) {
      const shown = this.#visible?.get(owner);
      const names = new Set(fieldsOf(shown).map(nameOf));
      for (const field of fieldsOf(this.#whole.get(owner))) {
        const name = nameOf(field);
        // What a hidden member has is no reason to take a field from a visible one.
        if (names.has(name)) shape.set(name, shape.get(name) ?? typeNameOf(field.type));
        else if (!shape.has(name)) shape.set(name, null);
      }
    }
    return shape;
  }
}

function byName(tree: SyntaxTree): Map<string, DefinitionNode> {
  return new Map(tree.ast.definitions.map((node) => [declaredName(node), node]));
}
