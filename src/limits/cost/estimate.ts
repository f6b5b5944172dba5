import {
  getNamedType,
  isAbstractType,
  isCompositeType,
  type FieldNode,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type OperationDefinitionNode,
} from 'graphql';
import { collectFields, type Selecting, type SelectionScope } from '../../graphql/collect-fields.js';
import type { Field } from '../../graphql/fields.js';
import { getOrCreate, type Group } from '../../values/collections.js';
import { isRecord } from '../../values/guards.js';
import { Annotations } from './annotations.js';
import { weightOn, weightOnField, weightOnFragments } from './directives.js';
import { Inputs } from './inputs.js';
import { itemCount, largest, sizeOf, type HandedDown } from './sizes.js';

/** The cost of one operation with one set of variables. */
export class Estimate {
  readonly #scope: SelectionScope;
  readonly #annotations: Annotations;
  readonly #inputs: Inputs;
  readonly #ids = new Map<Selecting, number>();
  readonly #known = new Map<string, number>();
  readonly #tallies = new Map<readonly unknown[], Map<GraphQLNamedType | undefined, number>>();

  constructor(scope: SelectionScope) {
    this.#scope = scope;
    this.#annotations = Annotations.of(scope.schema);
    this.#inputs = new Inputs(this.#annotations, scope.variables);
  }

  ofOperation(operation: OperationDefinitionNode): number {
    const root = this.#scope.schema.getRootType(operation.operation);
    if (!root) return 0;
    const directives =
      weightOn(operation, this.#inputs) + weightOnFragments([operation], this.#scope.fragments, this.#inputs);
    return directives + this.#ofFields(root, [operation], []);
  }

  #ofFields(type: GraphQLObjectType, parents: readonly Selecting[], handed: readonly HandedDown[]): number {
    let cost = 0;
    for (const nodes of collectFields(this.#scope, type, parents).values()) {
      const field = type.getFields()[nodes[0].name.value];
      if (field) cost += this.#ofField(type, field, nodes, handed);
    }
    return cost;
  }

  #ofField(
    owner: GraphQLObjectType,
    field: Field,
    nodes: Group<FieldNode>,
    handed: readonly HandedDown[],
  ): number {
    const inputs = this.#inputs;
    const { weight, args, listSizes, isFlat } = this.#annotations.priceOf(owner, field);
    if (isFlat) return Math.max(0, weight + weightOnField(nodes, inputs));
    const given = inputs.given(nodes[0].arguments, args);
    const own = Math.max(0, weight + inputs.weightOf(args, given) + weightOnField(nodes, inputs));
    if (field.name === '_entities' && Array.isArray(given.representations))
      return own + this.#ofEntities(given.representations, nodes);

    const fromAbove = handed
      .filter(({ path }) => path[0] === field.name)
      .map(({ path, size }) => ({ path: path.slice(1), size }));
    const fromHere = listSizes.flatMap((listSize) => {
      const size = sizeOf(listSize, inputs, given, `${owner.name}.${field.name}`, nodes);
      const paths = listSize.sizedFields.length > 0 ? listSize.sizedFields : [[]];
      return size === undefined ? [] : paths.map((path) => ({ path, size }));
    });
    const size = largest(fromAbove.filter(hasArrived)) ?? largest(fromHere.filter(hasArrived));
    const count = itemCount(field.type, size);
    if (count === 0) return own;
    const below = [...fromAbove, ...fromHere].filter((item) => !hasArrived(item));
    const each = this.#ofValue(getNamedType(field.type), nodes, below);
    return each === 0 ? own : own + count * each;
  }

  #ofValue(type: GraphQLNamedType, nodes: Group<FieldNode>, handed: readonly HandedDown[]): number {
    // A negative weight must not pay for other fields.
    if (!isCompositeType(type)) return Math.max(0, this.#annotations.weightOf(type) ?? 0);
    // Without this memory, nested abstract types would take exponential time.
    const ids = nodes.map((node) => getOrCreate(this.#ids, node, () => this.#ids.size));
    return getOrCreate(this.#known, JSON.stringify([type.name, ids, handed]), () => {
      const candidates = isAbstractType(type) ? this.#scope.schema.getPossibleTypes(type) : [type];
      const dearest = candidates.reduce(
        (most, candidate) =>
          Math.max(
            most,
            (this.#annotations.weightOf(candidate) ?? 0) + this.#ofFields(candidate, nodes, handed),
          ),
        0,
      );
      return dearest + weightOnFragments(nodes, this.#scope.fragments, this.#inputs);
    });
  }

  /** Each representation is a look-up of its own, so it weighs 1, as a field that returns an object does. */
  #ofEntities(representations: readonly unknown[], nodes: Group<FieldNode>): number {
    const tally = getOrCreate(this.#tallies, representations, () => {
      const counts = new Map<GraphQLNamedType | undefined, number>();
      for (const item of representations) {
        const name = isRecord(item) ? item.__typename : undefined;
        const type = (typeof name === 'string' && this.#scope.schema.getType(name)) || undefined;
        const entity = isCompositeType(type) && !type.name.startsWith('__') ? type : undefined;
        counts.set(entity, (counts.get(entity) ?? 0) + 1);
      }
      return counts;
    });
    let cost = representations.length;
    for (const [type, count] of tally) if (type) cost += count * this.#ofValue(type, nodes, []);
    return cost;
  }
}

function hasArrived({ path }: HandedDown): boolean {
  return path.length === 0;
}
