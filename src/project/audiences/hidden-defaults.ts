import {
  defaultFieldResolver,
  getNamedType,
  isInputObjectType,
  Kind,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLSchema,
} from 'graphql';
import { nameNode } from '../../sdl/nodes.js';
import { isRecord } from '../../values/guards.js';
import type { Field } from '../../graphql/fields.js';
import type { Args, FieldResolver } from '../../graphql/types.js';
import { argumentsOf } from '../../graphql/variables.js';
import { ownTypesOf } from './visibility.js';

type Input = GraphQLArgument | GraphQLInputField;

/** A resolver counts on the default of an argument or input field, whether or not the client may see it. */
export class HiddenDefaults {
  readonly #hidden: ReadonlySet<object>;
  readonly #affectsInputTypes: boolean;

  constructor(schema: GraphQLSchema, hidden: ReadonlySet<object>) {
    this.#hidden = hidden;
    this.#affectsInputTypes = ownTypesOf(schema)
      .filter(isInputObjectType)
      .some((type) => Object.values(type.getFields()).some((field) => this.#isLost(field)));
  }

  resolversFor(field: Field, isSubscription: boolean): Pick<Field, 'resolve' | 'subscribe'> {
    const mayLose = (input: Input): boolean =>
      this.#isLost(input) || (this.#affectsInputTypes && isInputObjectType(getNamedType(input.type)));
    if (!field.args.some(mayLose)) return {};
    const wrap =
      (resolve: FieldResolver = defaultFieldResolver): FieldResolver =>
      (parent, args, context, info) =>
        resolve(parent, this.#restore(args, field.args), context, info);
    return { resolve: wrap(field.resolve), ...(isSubscription && { subscribe: wrap(field.subscribe) }) };
  }

  #isLost(input: Input): boolean {
    return this.#hidden.has(input) && input.astNode?.defaultValue !== undefined;
  }

  #restore(values: Args, inputs: readonly Input[]): Args {
    const lost = { args: inputs.filter((input) => this.#isLost(input)) } as unknown as Field;
    const restored = { ...argumentsOf(lost, { kind: Kind.FIELD, name: nameNode('hidden') }, {}), ...values };
    for (const { name, type } of inputs) {
      const named = getNamedType(type);
      if (!isInputObjectType(named) || !Object.hasOwn(values, name)) continue;
      const descend = (value: unknown): unknown =>
        Array.isArray(value)
          ? value.map(descend)
          : isRecord(value)
            ? this.#restore(value, Object.values(named.getFields()))
            : value;
      restored[name] = descend(values[name]);
    }
    return restored;
  }
}
