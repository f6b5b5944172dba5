import {
  getNamedType,
  getNullableType,
  isInputObjectType,
  isListType,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLInputObjectType,
  type GraphQLInputType,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
} from 'graphql';
import type { Field } from '../../graphql/fields.js';
import type { Args } from '../../graphql/types.js';
import { getOrCreate } from '../../values/collections.js';
import { isRecord, type MaybePromise } from '../../values/guards.js';
import { andThen } from '../../values/promises.js';
import { runSteps, wait, type Steps } from '../../values/steps.js';
import { currentExecution } from '../current-execution.js';
import type { InputDetails, InputHandler } from '../types.js';

type Input = GraphQLArgument | GraphQLInputField;
type HandlersOf = (elements: readonly (Input | GraphQLInputObjectType)[]) => readonly InputHandler[];
type Call = Omit<InputDetails, 'path'>;

/** Gives a copy of the arguments after their handlers, which run once in an execution for each place and `asker`. */
export type HandleArgs = (
  args: Args,
  context: unknown,
  info: GraphQLResolveInfo,
  asker?: object,
) => MaybePromise<Args>;

/** Passes arguments and input fields, at any depth, through the handlers of their directives. */
export class InputDirectives {
  readonly #handlersOf: HandlersOf;
  /** The input types that have a handler somewhere within them. */
  readonly #affected = new Set<unknown>();
  readonly #known = new Map<object, readonly InputHandler[]>();

  constructor(schema: GraphQLSchema, handlersOf: HandlersOf) {
    this.#handlersOf = handlersOf;
    const types = Object.values(schema.getTypeMap()).filter(isInputObjectType);
    for (let before = -1; before < this.#affected.size;) {
      before = this.#affected.size;
      for (const type of types) {
        if (
          this.#ownOf(type).length > 0 ||
          Object.values(type.getFields()).some((field) => this.#affects(field))
        )
          this.#affected.add(type);
      }
    }
  }

  /** Undefined if no argument has a handler. */
  handlerFor(type: GraphQLObjectType, field: Field): HandleArgs | undefined {
    const declarations = type.getInterfaces().flatMap((parent) => parent.getFields()[field.name]?.args ?? []);
    for (const argument of field.args)
      this.#known.set(
        argument,
        this.#handlersOf([...declarations.filter(({ name }) => name === argument.name), argument]),
      );
    if (!field.args.some((argument) => this.#affects(argument))) return undefined;

    // In one execution, a field's arguments are the same for all its parents.
    return (args, context, info, asker = field) => {
      const handled = currentExecution(info).state(asker, () => new Map<unknown, MaybePromise<Args>>());
      const handle = (): MaybePromise<Args> =>
        runSteps(this.#members(args, field.args, [], { context, info }));
      return andThen(getOrCreate(handled, info.fieldNodes[0], handle), copyOf);
    };
  }

  #ownOf(element: Input | GraphQLInputObjectType): readonly InputHandler[] {
    return getOrCreate(this.#known, element, () => this.#handlersOf([element]));
  }

  #affects(input: Input): boolean {
    return this.#ownOf(input).length > 0 || this.#affected.has(getNamedType(input.type));
  }

  /** A copy, since a variable or a default may be in use elsewhere. */
  *#members(values: Args, inputs: readonly Input[], path: InputDetails['path'], call: Call): Steps<Args> {
    const copy = copyOf(values);
    for (const input of inputs) {
      const { name, type } = input;
      if (!Object.hasOwn(values, name) || !this.#affects(input)) continue;
      const inner = yield* this.#within(values[name], type, [...path, name], call);
      copy[name] = yield* applyEach(this.#ownOf(input), inner, { ...call, path: [...path, name] });
    }
    return copy;
  }

  *#within(
    value: unknown,
    wrapped: GraphQLInputType,
    path: InputDetails['path'],
    call: Call,
  ): Steps<unknown> {
    const type = getNullableType(wrapped);
    if (!this.#affected.has(getNamedType(type))) return value;
    if (isListType(type) && Array.isArray(value)) {
      const items: unknown[] = [];
      for (const item of value)
        items.push(yield* this.#within(item, type.ofType, [...path, items.length], call));
      return items;
    }
    if (!isInputObjectType(type) || !isRecord(value)) return value;
    const members = yield* this.#members(value, Object.values(type.getFields()), path, call);
    return yield* applyEach(this.#ownOf(type), members, { ...call, path });
  }
}

function* applyEach(
  handlers: readonly InputHandler[],
  given: unknown,
  details: InputDetails,
): Steps<unknown> {
  let value = given;
  for (const handler of handlers) {
    const replacement = yield* wait(handler(value, details));
    if (replacement !== undefined) value = replacement;
  }
  return value;
}

function copyOf(values: Args): Args {
  return Object.assign(Object.create(Object.getPrototypeOf(values) as object | null) as Args, values);
}
