import {
  getNamedType,
  getNullableType,
  isAbstractType,
  isCompositeType,
  isInputObjectType,
  isListType,
  valueFromASTUntyped,
  type ConstDirectiveNode,
  type FieldNode,
  type GraphQLInputType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';
import {
  collectFields,
  type Fragments,
  type Selecting,
  type SelectionScope,
} from '../graphql/collect-fields.js';
import type { Field } from '../graphql/fields.js';
import type { Args } from '../graphql/types.js';
import { argumentsOf, valuesOf, type VariableValues } from '../graphql/variables.js';
import { getOrCreate, toList, type Group } from '../values/collections.js';
import { isRecord } from '../values/guards.js';
import { requestError } from '../errors/request-error.js';

/** What a list without `@listSize` is taken to hold. */
const USUAL_LIST_SIZE = 10;

interface Annotated {
  readonly astNode?: { readonly directives?: readonly ConstDirectiveNode[] } | null | undefined;
}

/** A size that a field hands down to lists below it, as a connection does to its `edges`. */
interface HandedDown {
  readonly fields: readonly unknown[];
  readonly size: number;
}

/** The most that an operation can cost, by the IBM cost directives. */
export function costOf(
  schema: GraphQLSchema,
  operation: OperationDefinitionNode,
  fragments: Fragments,
  variableValues: VariableValues,
): number {
  const root = schema.getRootType(operation.operation);
  return root ? new Estimate(schema, fragments, variableValues).ofObject(root, [operation], undefined) : 0;
}

class Estimate {
  readonly #scope: SelectionScope;
  readonly #variableValues: VariableValues;
  readonly #ids = new Map<Selecting, number>();
  readonly #known = new Map<string, number>();

  constructor(schema: GraphQLSchema, fragments: Fragments, variableValues: VariableValues) {
    this.#scope = { schema, fragments, variables: valuesOf(variableValues) };
    this.#variableValues = variableValues;
  }

  ofObject(type: GraphQLObjectType, parents: readonly Selecting[], handed: HandedDown | undefined): number {
    // Without this memory, nested abstract types would take exponential time.
    const ids = parents.map((parent) => getOrCreate(this.#ids, parent, () => this.#ids.size));
    return getOrCreate(this.#known, JSON.stringify([type.name, ids, handed]), () => {
      let cost = 0;
      for (const nodes of collectFields(this.#scope, type, parents).values()) {
        const field = type.getFields()[nodes[0].name.value];
        if (field) cost += this.#ofField(type, field, nodes, handed);
      }
      return cost;
    });
  }

  #ofField(
    owner: GraphQLObjectType,
    field: Field,
    nodes: Group<FieldNode>,
    handed: HandedDown | undefined,
  ): number {
    const declarations = [
      field,
      ...owner.getInterfaces().flatMap((parent) => parent.getFields()[field.name] ?? []),
    ];
    const args = this.#argumentsOf(field, nodes[0]);
    const type = getNamedType(field.type);
    const ownWeight = weightOf(...declarations) ?? (isCompositeType(type) ? 1 : 0);
    const weight = field.args.reduce((sum, input) => sum + weightOfInput(input, args[input.name]), ownWeight);

    const listSize = useOf('listSize', declarations);
    const size = listSize && sizeOf(listSize, args, `${owner.name}.${field.name}`, nodes);
    const sizedFields = toList(listSize?.sizedFields);
    const toChildren =
      size !== undefined && sizedFields.length > 0 ? { fields: sizedFields, size } : undefined;
    const ownSize = handed?.fields.includes(field.name) ? handed.size : toChildren ? undefined : size;
    const count = itemCount(field.type, ownSize);
    return Math.max(0, weight) + (count === 0 ? 0 : count * this.#ofValue(type, nodes, toChildren));
  }

  #ofValue(type: GraphQLNamedType, nodes: Group<FieldNode>, handed: HandedDown | undefined): number {
    if (!isCompositeType(type)) return weightOf(type) ?? 0;
    const candidates = isAbstractType(type) ? this.#scope.schema.getPossibleTypes(type) : [type];
    return candidates.reduce(
      (most, candidate) =>
        Math.max(most, (weightOf(candidate) ?? 0) + this.ofObject(candidate, nodes, handed)),
      0,
    );
  }

  #argumentsOf(field: Field, node: FieldNode): Args {
    try {
      return argumentsOf(field, node, this.#variableValues);
    } catch {
      // The field will fail with the same error, and cost nothing more.
      return {};
    }
  }
}

function useOf(name: string, elements: readonly Annotated[]): Args | undefined {
  const use = elements
    .flatMap(({ astNode }) => astNode?.directives ?? [])
    .find((node) => node.name.value === name);
  return (
    use &&
    Object.fromEntries(
      (use.arguments ?? []).map((node) => [node.name.value, valueFromASTUntyped(node.value)]),
    )
  );
}

function weightOf(...elements: readonly Annotated[]): number | undefined {
  const weight = Number(useOf('cost', elements)?.weight);
  return Number.isNaN(weight) ? undefined : weight;
}

function weightOfInput(input: Annotated & { readonly type: GraphQLInputType }, value: unknown): number {
  if (value === undefined || value === null) return 0;
  const type = getNamedType(input.type);
  let weight = weightOf(input) ?? 0;
  if (!isInputObjectType(type)) return weight;
  for (const item of [value].flat(Infinity).filter(isRecord)) {
    for (const field of Object.values(type.getFields())) weight += weightOfInput(field, item[field.name]);
  }
  return weight;
}

function sizeOf(
  listSize: Args,
  args: Args,
  coordinate: string,
  nodes: readonly FieldNode[],
): number | undefined {
  const names = toList(listSize.slicingArguments).map(String);
  const slices = names.map((name) => args[name]).filter((value) => typeof value === 'number');
  if (names.length > 0 && slices.length !== 1 && listSize.requireOneSlicingArgument !== false) {
    throw requestError(
      'BAD_USER_INPUT',
      `${coordinate} needs exactly one of these arguments: ${names.join(', ')}.`,
      { nodes },
    );
  }
  // A negative size may mean "from the end" to a resolver, and must not pay for other fields.
  if (slices.length > 0) return Math.max(...slices.map(Math.abs));
  return typeof listSize.assumedSize === 'number' ? listSize.assumedSize : undefined;
}

function itemCount(type: GraphQLOutputType, size = USUAL_LIST_SIZE): number {
  const nullable = getNullableType(type);
  return isListType(nullable) ? size * itemCount(nullable.ofType) : 1;
}
