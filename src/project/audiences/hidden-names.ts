import { Kind, type SelectionNode, type SelectionSetNode, type ValueNode } from 'graphql';
import { namedTypeOf, nameOf, partsOf, type Element } from '../../sdl/nodes.js';

/** Finds the names of hidden parts in values, paths and selections. A name that the SDL lacks is not hidden. */
export class HiddenNames {
  /** The whole SDL, by coordinate. */
  readonly elements: ReadonlyMap<string, Element>;
  readonly #kept: ReadonlySet<string>;

  constructor(elements: ReadonlyMap<string, Element>, kept: ReadonlySet<string>) {
    this.elements = elements;
    this.#kept = kept;
  }

  has(coordinate: string): boolean {
    return this.elements.has(coordinate) && !this.#kept.has(coordinate);
  }

  /** The name of the type of a field or input. Empty for anything else. */
  typeAt(coordinate: string): string {
    const element = this.elements.get(coordinate);
    const type = element && partsOf(element).type;
    return type ? nameOf(namedTypeOf(type)) : '';
  }

  /** Whether an input is hidden, or anything in the value that it is given. */
  inValue(input: string, value: ValueNode): boolean {
    if (this.has(input)) return true;
    const type = this.typeAt(input);
    if (value.kind === Kind.LIST) return value.values.some((item) => this.inValue(input, item));
    if (value.kind === Kind.ENUM) return this.has(`${type}.${value.value}`);
    return (
      value.kind === Kind.OBJECT &&
      value.fields.some((field) => this.inValue(`${type}.${nameOf(field)}`, field.value))
    );
  }

  inPath(start: string, [name, ...rest]: readonly string[]): boolean {
    return this.has(start) || (name !== undefined && this.inPath(`${this.typeAt(start)}.${name}`, rest));
  }

  /** What is left of a selection on this type: itself if nothing in it is hidden, and undefined if all is. */
  trim(set: SelectionSetNode, type: string): SelectionSetNode | undefined {
    const left = set.selections.map((node) => this.#trimOne(node, type));
    if (left.every((node, index) => node === set.selections[index])) return set;
    const selections = left.filter((node) => node !== undefined);
    return selections.length > 0 ? { ...set, selections } : undefined;
  }

  #trimOne(node: SelectionNode, type: string): SelectionNode | undefined {
    if (node.kind === Kind.FRAGMENT_SPREAD) return node;
    let inner: string;
    if (node.kind === Kind.FIELD) {
      const field = `${type}.${nameOf(node)}`;
      const hasHiddenInput = node.arguments?.some((argument) =>
        this.inValue(`${field}(${nameOf(argument)}:)`, argument.value),
      );
      if (this.has(field) || hasHiddenInput) return undefined;
      inner = this.typeAt(field);
    } else {
      inner = node.typeCondition ? nameOf(node.typeCondition) : type;
      if (this.has(inner)) return undefined;
    }
    if (!node.selectionSet) return node;
    const selectionSet = this.trim(node.selectionSet, inner);
    return selectionSet === node.selectionSet ? node : selectionSet && { ...node, selectionSet };
  }
}
