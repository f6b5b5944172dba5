import { Kind, type ConstValueNode, type InputValueDefinitionNode, type TypeNode } from 'graphql';
import { canonicalValue } from '../sdl/canonical.js';
import { nameOf, type Declaration } from '../sdl/nodes.js';

/** Compares defaults by what a resolver would get, since introspection spells them out more than people do. */
export class Defaults {
  readonly #inputFields = new Map<string, readonly InputValueDefinitionNode[]>();

  constructor(declarations: readonly Declaration[]) {
    for (const node of declarations) {
      const isInput =
        node.kind === Kind.INPUT_OBJECT_TYPE_DEFINITION || node.kind === Kind.INPUT_OBJECT_TYPE_EXTENSION;
      if (isInput) this.#inputFields.set(nameOf(node), node.fields ?? []);
    }
  }

  of(input: InputValueDefinitionNode, within: readonly InputValueDefinitionNode[] = []): string | undefined {
    const { defaultValue, type } = input;
    return defaultValue && !within.includes(input)
      ? this.#meaningOf(defaultValue, type, [...within, input])
      : undefined;
  }

  #meaningOf(value: ConstValueNode, type: TypeNode, within: readonly InputValueDefinitionNode[]): string {
    if (type.kind === Kind.NON_NULL_TYPE) return this.#meaningOf(value, type.type, within);
    if (type.kind === Kind.LIST_TYPE && value.kind !== Kind.NULL) {
      const items = value.kind === Kind.LIST ? value.values : [value];
      return `[${items.map((item) => this.#meaningOf(item, type.type, within)).join()}]`;
    }
    const name = type.kind === Kind.NAMED_TYPE ? nameOf(type) : '';
    if (name === 'ID' && value.kind === Kind.INT) return JSON.stringify(value.value);
    const fields = this.#inputFields.get(name);
    if (!fields || value.kind !== Kind.OBJECT) return canonicalValue(value);
    const members = fields.flatMap((field) => {
      const given = value.fields.find((entry) => nameOf(entry) === nameOf(field));
      const meaning = given ? this.#meaningOf(given.value, field.type, within) : this.of(field, within);
      return meaning === undefined ? [] : `${nameOf(field)}:${meaning}`;
    });
    return `{${members.sort().join()}}`;
  }
}
