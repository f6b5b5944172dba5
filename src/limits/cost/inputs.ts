import {
  getNamedType,
  getNullableType,
  isInputObjectType,
  isListType,
  isNonNullType,
  Kind,
  valueFromAST,
  valueFromASTUntyped,
  type ArgumentNode,
  type DirectiveNode,
  type GraphQLInputType,
  type ObjectFieldNode,
  type ValueNode,
} from 'graphql';
import type { Variables } from '../../graphql/collect-fields.js';
import type { Field } from '../../graphql/fields.js';
import type { Args } from '../../graphql/types.js';
import { argumentsOf } from '../../graphql/variables.js';
import { nameNode, nameOf } from '../../sdl/nodes.js';
import { getOrCreate } from '../../values/collections.js';
import { isObject, isRecord } from '../../values/guards.js';
import type { Annotations, Input } from './annotations.js';

type Entries = readonly (ArgumentNode | ObjectFieldNode)[];

const NOTHING: Args = Object.freeze(Object.create(null) as Args);

/** The values that one operation gives, and their weights. Each is read once, however many fields share it. */
export class Inputs {
  readonly #annotations: Annotations;
  readonly #variables: Variables;
  readonly #given = new Map<Entries, Args>();
  readonly #defaults = new Map<Input, Args>();
  readonly #weights = new Map<object, number>();

  constructor(annotations: Annotations, variables: Variables) {
    this.#annotations = annotations;
    this.#variables = variables;
  }

  /** Without defaults. Not graphql's own coercion, which may copy a variable for each field that names it. */
  given(entries: Entries | undefined, inputs: readonly Input[]): Args {
    if (!entries?.length) return NOTHING;
    return getOrCreate(this.#given, entries, () => {
      const values = Object.create(null) as Record<string, unknown>;
      for (const entry of entries) {
        const input = inputs.find(({ name }) => name === nameOf(entry));
        if (input) values[input.name] = this.#literal(entry.value, input.type);
      }
      return values;
    });
  }

  /** The value or default at the end of a path of inputs. */
  valueAt(path: readonly Input[], given: Args): unknown {
    return path.reduce<unknown>(
      (above, input) => (isRecord(above) ? this.#valueOf(input, above) : undefined),
      given,
    );
  }

  weightOf(inputs: readonly Input[], given: Args): number {
    let weight = 0;
    for (const input of inputs) {
      const value = this.#valueOf(input, given);
      if (value === undefined || value === null) continue;
      const type = getNamedType(input.type);
      const own = this.#annotations.weightOf(input);
      weight += isInputObjectType(type)
        ? (own ?? 1) + this.#weightWithin(value, Object.values(type.getFields()))
        : (own ?? 0);
    }
    return weight;
  }

  weightOfDirective(use: DirectiveNode): number {
    const args = this.#annotations.whole.getDirective(nameOf(use))?.args ?? [];
    return this.weightOf(args, this.given(use.arguments, args));
  }

  #weightWithin(value: unknown, fields: readonly Input[]): number {
    if (!isObject(value)) return 0;
    return getOrCreate(this.#weights, value, () =>
      Array.isArray(value)
        ? value.reduce((sum: number, item) => sum + this.#weightWithin(item, fields), 0)
        : this.weightOf(fields, value as Args),
    );
  }

  #valueOf(input: Input, given: Args): unknown {
    const value = Object.hasOwn(given, input.name) ? given[input.name] : undefined;
    return value !== undefined
      ? value
      : getOrCreate(this.#defaults, input, () => defaultOf(input))[input.name];
  }

  #literal(node: ValueNode, type: GraphQLInputType): unknown {
    if (node.kind === Kind.VARIABLE) {
      return Object.hasOwn(this.#variables, nameOf(node)) ? this.#variables[nameOf(node)] : undefined;
    }
    if (node.kind === Kind.NULL) return null;
    if (isNonNullType(type)) return this.#literal(node, type.ofType);
    if (isListType(type))
      return (node.kind === Kind.LIST ? node.values : [node]).map((item) => this.#literal(item, type.ofType));
    if (node.kind === Kind.OBJECT && isInputObjectType(type))
      return this.given(node.fields, Object.values(type.getFields()));
    return node.kind === Kind.OBJECT || node.kind === Kind.LIST
      ? valueFromASTUntyped(node, this.#variables)
      : valueFromAST(node, type);
  }
}

function defaultOf(input: Input): Args {
  const field = { args: [{ ...input, type: getNullableType(input.type) }] } as unknown as Field;
  return { __proto__: null, ...argumentsOf(field, { kind: Kind.FIELD, name: nameNode(input.name) }, {}) };
}
