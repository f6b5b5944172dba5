import {
  getNamedType,
  getNullableType,
  isCompositeType,
  isInputObjectType,
  type ConstDirectiveNode,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import type { Field } from '../../graphql/fields.js';
import { wholeOf } from '../../graphql/whole-schema.js';
import { fieldPathsOf } from '../../sdl/field-set.js';
import { argumentsOfUse, localNamesOf, usesNamed, type Annotated } from '../../sdl/links.js';
import { getOrCreate, toList } from '../../values/collections.js';

export type Input = GraphQLArgument | GraphQLInputField;
export type Path = readonly string[];

interface Part {
  readonly astNode?: Annotated | null | undefined;
}

export interface ListSize {
  readonly assumedSize: number | undefined;
  /** Each is an argument, then the input fields below it. */
  readonly slices: readonly (readonly Input[])[];
  /** The slices that this audience may give, and be told of. */
  readonly visibleSlices: ReadonlyMap<readonly Input[], string>;
  readonly requiresOne: boolean;
  readonly sizedFields: readonly Path[];
}

export interface FieldPrice {
  readonly weight: number;
  /** With the hidden ones, whose defaults the resolver still gets. */
  readonly args: readonly Input[];
  readonly listSizes: readonly ListSize[];
  /** Whether only a directive in the operation could add to the weight, as with most fields. */
  readonly isFlat: boolean;
}

const BY_SCHEMA = new WeakMap<GraphQLSchema, Annotations>();

/** What `@cost` and `@listSize` say in one schema, read once. */
export class Annotations {
  readonly whole: GraphQLSchema;
  readonly costNames: readonly string[];
  readonly listSizeNames: readonly string[];
  readonly #weights = new Map<Part, number | null>();
  readonly #prices = new Map<Field, FieldPrice>();

  static of(schema: GraphQLSchema): Annotations {
    return getOrCreate(BY_SCHEMA, schema, () => new Annotations(schema));
  }

  constructor(schema: GraphQLSchema) {
    this.whole = wholeOf(schema) ?? schema;
    this.costNames = localNamesOf('cost', schema.astNode);
    this.listSizeNames = localNamesOf('listSize', schema.astNode);
  }

  /** Null if it has none. */
  weightOf(part: Part): number | null {
    return getOrCreate(this.#weights, part, () => {
      const [use] = usesNamed(this.costNames, part.astNode);
      return use ? parseWeight(argumentsOfUse(use).weight) : null;
    });
  }

  priceOf(owner: GraphQLObjectType, visible: Field): FieldPrice {
    return getOrCreate(this.#prices, visible, () => {
      const type = this.whole.getType(owner.name) as GraphQLObjectType;
      const declarations = [type, ...type.getInterfaces()].flatMap(
        (parent): Field | [] => parent.getFields()[visible.name] ?? [],
      );
      const { args } = declarations[0]!;
      const weight = declarations.map((field) => this.weightOf(field)).find((found) => found !== null);
      const uses = declarations
        .map(({ astNode }) => usesNamed(this.listSizeNames, astNode))
        .find((found) => found.length > 0);
      const result = getNamedType(visible.type);
      return {
        weight: weight ?? (isCompositeType(result) ? 1 : 0),
        isFlat: args.length === 0 && !isCompositeType(result) && !this.weightOf(result),
        args,
        listSizes: (uses ?? []).map((use) => readListSize(use, args, visible.args)),
      };
    });
  }
}

export function parseWeight(value: unknown): number | null {
  const isWritten = typeof value === 'number' || (typeof value === 'string' && value.trim() !== '');
  return isWritten && Number(value) > -Infinity ? Number(value) : null;
}

/** What may follow this input in a path such as `input.first`. */
export function inputsBelow({ type }: Input): readonly Input[] {
  const nullable = getNullableType(type);
  return isInputObjectType(nullable) ? Object.values(nullable.getFields()) : [];
}

function inputsAlong([name, ...rest]: Path, inputs: readonly Input[]): Input[] | undefined {
  if (name === undefined) return [];
  const input = inputs.find((candidate) => candidate.name === name);
  const below = input && inputsAlong(rest, inputsBelow(input));
  return below && [input, ...below];
}

/** What is wrong in it has been reported at start-up, and is passed over. */
function readListSize(use: ConstDirectiveNode, args: readonly Input[], visible: readonly Input[]): ListSize {
  const { assumedSize, slicingArguments, sizedFields, requireOneSlicingArgument } = argumentsOfUse(use);
  const slices = [...new Set(toList(slicingArguments ?? []).map(String))].flatMap((name) => {
    const inputs = inputsAlong(name.split('.'), args);
    return inputs ? [[inputs, name] as const] : [];
  });
  return {
    assumedSize: typeof assumedSize === 'number' && assumedSize >= 0 ? assumedSize : undefined,
    slices: slices.map(([inputs]) => inputs),
    visibleSlices: new Map(slices.filter(([, name]) => inputsAlong(name.split('.'), visible))),
    requiresOne: requireOneSlicingArgument !== false,
    sizedFields: toList(sizedFields ?? [])
      .map(String)
      .flatMap((text) => fieldPathsOf(text) ?? []),
  };
}
