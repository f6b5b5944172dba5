import {
  defaultFieldResolver,
  isAbstractType,
  isLeafType,
  isListType,
  isNonNullType,
  TypeNameMetaFieldDef,
  type FieldNode,
  type GraphQLAbstractType,
  type GraphQLLeafType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  type OperationDefinitionNode,
} from 'graphql';
import { unmeteredResolver } from '../../limits/meter.js';
import type { Widths } from '../../limits/widths.js';
import {
  collectFields,
  fieldDefinitionOf,
  type Selecting,
  type SelectionScope,
} from '../../graphql/collect-fields.js';
import type { Field } from '../../graphql/fields.js';
import type { FieldResolver } from '../../graphql/types.js';
import { getOrCreate, type Group } from '../../values/collections.js';
import { countLiterals } from '../../graphql/literals.js';

export type Path = GraphQLResolveInfo['path'];

/** The fields of one object type at one place in the operation. */
export interface ObjectPlan {
  readonly id: number;
  readonly type: GraphQLObjectType;
  readonly fields: FieldPlan[];
  /** Generated. Gives the result or a `Pending`, and throws if a non-null field fails. */
  execute: (run: object, source: unknown, path: Path | undefined) => unknown;
}

export interface FieldPlan {
  readonly id: number;
  readonly key: string;
  readonly nodes: Group<FieldNode>;
  readonly parentType: GraphQLObjectType;
  readonly definition: Field;
  /** Undefined if the field only reads its parent. */
  readonly resolve: FieldResolver | undefined;
  value: ValuePlan;
}

interface Position {
  readonly field: FieldPlan;
  readonly isNonNull: boolean;
  /** What `limits.values` charges: for an object here, or for each item of a list here. */
  readonly price: number;
}

export interface LeafPlan extends Position {
  readonly kind: 'leaf';
  readonly type: GraphQLLeafType;
}

export interface ListPlan extends Position {
  readonly kind: 'list';
  readonly id: number;
  readonly item: ValuePlan;
  /** Generated, for arrays. Given a `PausedList`, it goes on from that list's position. */
  complete: (
    run: object,
    list: readonly unknown[],
    path: Path,
    info: GraphQLResolveInfo | undefined,
    paused?: object,
  ) => unknown;
}

export interface ConcretePlan extends Position {
  readonly kind: 'object';
  readonly object: ObjectPlan;
}

export interface AbstractPlan extends Position {
  readonly kind: 'abstract';
  readonly type: GraphQLAbstractType;
  readonly objects: ReadonlyMap<unknown, ObjectPlan>;
}

/** How to complete the value of a field or of a list item. */
export type ValuePlan = LeafPlan | ListPlan | ConcretePlan | AbstractPlan;

export interface Plan {
  readonly root: ObjectPlan;
  readonly objects: readonly ObjectPlan[];
  readonly lists: readonly ListPlan[];
  /** The most lists that lie within each other. */
  readonly listNesting: number;
  readonly longestKey: number;
  /** Whether it pays into a budget. */
  readonly isMetered: boolean;
}

export interface PlanSettings {
  /** Given if values are paid for. */
  readonly widths?: Widths;
  /** Stands in for graphql's default resolver. */
  readonly fieldResolver?: FieldResolver;
}

/** Bounds the time to compile and the size of the code. A field counts one, and so do 32 characters of its key. */
const MAX_SIZE = 2500;

class TooLarge extends Error {}

/** Undefined if the operation is too large to be worth compiling. */
export function planOperation(
  scope: SelectionScope,
  rootType: GraphQLObjectType,
  operation: OperationDefinitionNode,
  settings: PlanSettings,
): Plan | undefined {
  try {
    const planner = new Planner(scope, settings);
    const root = planner.planObject(rootType, [operation], 0);
    return {
      root,
      objects: [...planner.objects.values()],
      lists: planner.lists,
      listNesting: planner.listNesting,
      longestKey: planner.longestKey,
      isMetered: settings.widths !== undefined,
    };
  } catch (error) {
    if (error instanceof TooLarge || error instanceof RangeError) return undefined;
    throw error;
  }
}

function notYetGenerated(): never {
  throw new Error('The plan has not been compiled.');
}

class Planner {
  readonly objects = new Map<string, ObjectPlan>();
  readonly lists: ListPlan[] = [];
  listNesting = 0;
  longestKey = 0;
  readonly #scope: SelectionScope;
  readonly #settings: PlanSettings;
  readonly #nodeIds = new Map<Selecting, number>();
  #fieldCount = 0;
  #size = 0;

  constructor(scope: SelectionScope, settings: PlanSettings) {
    this.#scope = scope;
    this.#settings = settings;
  }

  planObject(type: GraphQLObjectType, parents: readonly Selecting[], lists: number): ObjectPlan {
    // The same fragment on the same type, reached in several ways, is planned once.
    const key = `${type.name} ${parents.map((node) => getOrCreate(this.#nodeIds, node, () => this.#nodeIds.size)).join()}`;
    const known = this.objects.get(key);
    if (known) return known;
    const plan: ObjectPlan = { id: this.objects.size, type, fields: [], execute: notYetGenerated };
    this.objects.set(key, plan);
    this.#grow(1);
    for (const [responseKey, nodes] of collectFields(this.#scope, type, parents)) {
      const definition = fieldDefinitionOf(this.#scope.schema, type, nodes[0].name.value);
      if (definition) plan.fields.push(this.#planField(type, definition, responseKey, nodes, lists));
    }
    return plan;
  }

  #planField(
    parentType: GraphQLObjectType,
    definition: Field,
    key: string,
    nodes: Group<FieldNode>,
    lists: number,
  ): FieldPlan {
    this.#grow(
      1 +
        key.length / 32 +
        nodes.length / 8 +
        (nodes[0].arguments?.length ?? 0) / 8 +
        countLiterals(nodes[0]) / 32,
    );
    this.longestKey = Math.max(this.longestKey, key.length);
    const own = this.#settings.widths ? unmeteredResolver(definition) : definition.resolve;
    // Arguments are coerced, and may fail, even if the parent then has no use for them.
    const resolve =
      own ?? this.#settings.fieldResolver ?? (definition.args.length > 0 ? defaultFieldResolver : undefined);
    const field = {
      id: this.#fieldCount++,
      key,
      nodes,
      parentType,
      definition,
      resolve,
    } as FieldPlan;
    field.value = this.#planValue(field, definition.type, true, lists);
    return field;
  }

  #planValue(field: FieldPlan, wrapped: GraphQLOutputType, isWholeField: boolean, lists: number): ValuePlan {
    const isNonNull = isNonNullType(wrapped);
    const type = isNonNull ? wrapped.ofType : wrapped;
    if (isLeafType(type)) return { kind: 'leaf', field, isNonNull, price: 0, type };
    const width = this.#settings.widths?.of(field.nodes) ?? 0;
    if (isListType(type)) {
      this.listNesting = Math.max(this.listNesting, lists + 1);
      const item = this.#planValue(field, type.ofType, false, lists + 1);
      const price = item.kind === 'list' ? 1 : 1 + width;
      const list: ListPlan = {
        kind: 'list',
        field,
        isNonNull,
        price,
        id: this.lists.length,
        item,
        complete: notYetGenerated,
      };
      this.lists.push(list);
      return list;
    }
    // An item is paid for by its list.
    const price = isWholeField ? width : 0;
    if (!isAbstractType(type))
      return { kind: 'object', field, isNonNull, price, object: this.planObject(type, field.nodes, lists) };
    const members = this.#scope.schema.getPossibleTypes(type);
    this.#grow(members.length / 8);
    const objects = new Map(
      members.map((member) => [member.name, this.planObject(member, field.nodes, lists)]),
    );
    return { kind: 'abstract', field, isNonNull, price, type, objects };
  }

  #grow(size: number): void {
    if ((this.#size += size) > MAX_SIZE) throw new TooLarge();
  }
}

export function isTypename(field: FieldPlan): boolean {
  return field.definition === TypeNameMetaFieldDef;
}

/** How many lists lie within each other from here. */
export function depthOf(plan: ValuePlan): number {
  return plan.kind === 'list' ? 1 + depthOf(plan.item) : 0;
}
