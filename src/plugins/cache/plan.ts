// What one operation selects, as far as its text tells. Every branch of a union counts, whichever is taken.
import {
  getNamedType,
  getNullableType,
  isAbstractType,
  isInputObjectType,
  isListType,
  Kind,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLObjectType,
  type GraphQLSchema,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import type { PluginOperation } from '../../index.js';
import { getOrCreate } from '../../plugin.js';
import { isPrivate, marksOf, maxAgeOf, objectTypesOf, type Field } from './hints.js';

/** One key of the response that holds objects. */
export class Branch {
  readonly types = new Set<GraphQLObjectType>();
  readonly children = new Map<string, Branch>();
  /** The key under which each type has its `id`. */
  readonly idKeys = new Map<GraphQLObjectType, string>();
  readonly nodes = new Set<FieldNode>();
  typenameKey: string | undefined;
  isList = false;
}

export class Plan {
  readonly root = new Branch();
  /** 0 if nothing may be kept. */
  maxAge = Infinity;
  isPrivate = false;
  /** By the response's key at the top: the types that other plugins say are read or changed there. */
  readonly markedTypes = new Map<string, Set<string>>();
  /** The fields with input objects, in which other plugins' marks depend on the values. */
  readonly withInputs = new Map<FieldNode, Set<Field>>();
  /** The variables that `@skip` and `@include` have read. */
  readonly conditions = new Map<string, unknown>();
}

export function planOf(operation: PluginOperation): Plan {
  return new Planner(operation).plan;
}

class Planner {
  readonly plan = new Plan();
  readonly #schema: GraphQLSchema;
  readonly #variables: PluginOperation['variables'];
  readonly #fragments: ReadonlyMap<string, FragmentDefinitionNode>;
  readonly #judged = new Set<Field>();
  readonly #visited = new Map<Branch, Map<SelectionSetNode, Set<GraphQLObjectType>>>();

  constructor({ schema, document, operation, variables }: PluginOperation) {
    this.#schema = schema;
    this.#variables = variables;
    const fragments = document.definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION);
    this.#fragments = new Map(fragments.map((node) => [node.name.value, node]));
    this.#visit(
      operation.selectionSet,
      [schema.getRootType(operation.operation)!],
      this.plan.root,
      undefined,
    );
    if (this.plan.maxAge === Infinity) this.plan.maxAge = 0;
  }

  #visit(
    set: SelectionSetNode,
    given: readonly GraphQLObjectType[],
    branch: Branch,
    top: string | undefined,
  ): void {
    const sets = getOrCreate(
      this.#visited,
      branch,
      () => new Map<SelectionSetNode, Set<GraphQLObjectType>>(),
    );
    const seen = getOrCreate(sets, set, () => new Set<GraphQLObjectType>());
    const types = given.filter((type) => !seen.has(type) && seen.add(type));
    if (types.length === 0) return;
    for (const node of set.selections.filter((selection) => this.#isIncluded(selection))) {
      if (node.kind === Kind.FIELD) {
        this.#visitField(node, types, branch, top);
        continue;
      }
      const { typeCondition, selectionSet } =
        node.kind === Kind.INLINE_FRAGMENT ? node : this.#fragments.get(node.name.value)!;
      const condition = typeCondition && this.#schema.getType(typeCondition.name.value);
      const applies = (type: GraphQLObjectType): boolean =>
        !condition ||
        condition === type ||
        (isAbstractType(condition) && this.#schema.isSubType(condition, type));
      this.#visit(selectionSet, types.filter(applies), branch, top);
    }
  }

  #visitField(
    node: FieldNode,
    owners: readonly GraphQLObjectType[],
    branch: Branch,
    above: string | undefined,
  ): void {
    const { plan } = this;
    const name = node.name.value;
    const key = node.alias?.value ?? name;
    const top = above ?? key;
    if (name === '__typename') branch.typenameKey = key;
    // Who may introspect is not a part of any key.
    else if (name.startsWith('__')) plan.maxAge = 0;

    const results = new Set<GraphQLObjectType>();
    const child = node.selectionSet && getOrCreate(branch.children, key, () => new Branch());
    for (const owner of owners) {
      const field = owner.getFields()[name];
      if (!field) continue;
      if (name === 'id') branch.idKeys.set(owner, key);
      if (above === undefined || !this.#judged.has(field)) {
        this.#judged.add(field);
        plan.maxAge = Math.min(plan.maxAge, maxAgeOf(owner, field, above === undefined, this.#schema));
        plan.isPrivate ||= isPrivate(owner, field, this.#schema);
      }
      for (const type of marksOf(field).types ?? [])
        getOrCreate(plan.markedTypes, top, () => new Set<string>()).add(type);
      if (field.args.some(({ type }) => isInputObjectType(getNamedType(type))))
        getOrCreate(plan.withInputs, node, () => new Set<Field>()).add(field);
      if (child) child.isList ||= isListType(getNullableType(field.type));
      for (const type of objectTypesOf(getNamedType(field.type), this.#schema)) results.add(type);
    }
    if (!child) return;
    child.nodes.add(node);
    for (const type of results) child.types.add(type);
    this.#visit(node.selectionSet, [...results], child, top);
  }

  #isIncluded({ directives = [] }: SelectionNode): boolean {
    return directives.every(({ name: { value: name }, arguments: given }) => {
      // What comes in parts cannot be kept whole.
      if (name === 'defer' || name === 'stream') this.plan.maxAge = 0;
      const value = name === 'skip' || name === 'include' ? given?.[0]?.value : undefined;
      if (!value) return true;
      if (value.kind !== Kind.VARIABLE)
        return (value.kind === Kind.BOOLEAN && value.value) === (name === 'include');
      const condition = this.#variables[value.name.value];
      this.plan.conditions.set(value.name.value, condition);
      return (condition === true) === (name === 'include');
    });
  }
}
