// What one operation selects, as far as its text tells. Every branch of a union counts, whichever is taken.
import {
  getNamedType,
  getNullableType,
  isListType,
  Kind,
  visit,
  type FieldNode,
  type GraphQLObjectType,
  type OperationDefinitionNode,
} from 'graphql';
import type { PluginOperation } from '../../index.js';
import { collectFields, getOrCreate } from '../../plugin.js';
import { objectTypesOf, type Field } from './hints.js';
import { combined, NO_NEEDS, type Needs } from './needs.js';

/** One key of the response that holds objects. */
export class Branch {
  readonly types = new Set<GraphQLObjectType>();
  readonly children = new Map<string, Branch>();
  /** The key under which each type has its `id`. */
  readonly idKeys = new Map<GraphQLObjectType, string>();
  /** Each with the types that it has been looked at for. */
  readonly nodes = new Map<FieldNode, Set<GraphQLObjectType>>();
  typenameKey: string | undefined;
  isList = false;
}

export class Plan {
  readonly root = new Branch();
  needs = NO_NEEDS;
  /** By the response's key at the top: the types that other plugins say are read or changed there. */
  readonly markedTypes = new Map<string, Set<string>>();
  /** The fields with inputs whose needs count only if a request gives them a value. */
  readonly withInputs = new Map<FieldNode, Set<Field>>();
  /** The variables that `@skip` and `@include` read. */
  readonly conditions = new Map<string, unknown>();
  /** Set once a resolver has made an answer private, after which a client with a session has entries of its own. */
  mayBePrivate = false;
  /** The request headers that its private executions have read. */
  readonly headers = new Set<string>();
}

export interface Judge {
  needsOf(owner: GraphQLObjectType, field: Field, isRoot: boolean): Needs;
  hasMarkedInputs(field: Field): boolean;
}

const NEVER_KEPT = { ...NO_NEEDS, maxAge: 0 };

export function planOf(operation: PluginOperation, judge: Judge): Plan {
  const { schema, operation: root, fragments, variables } = operation;
  const plan = new Plan();
  const needs = new Set<Needs>();

  const select = (
    parent: FieldNode | OperationDefinitionNode,
    owner: GraphQLObjectType,
    branch: Branch,
    top?: string,
  ): void => {
    for (const [key, nodes] of collectFields(operation, owner, [parent])) {
      const name = nodes[0].name.value;
      const field = owner.getFields()[name];
      if (name === '__typename') branch.typenameKey = key;
      // Who may introspect is not a part of any key.
      else if (!field) needs.add(NEVER_KEPT);
      if (!field) continue;
      if (name === 'id') branch.idKeys.set(owner, key);
      const own = judge.needsOf(owner, field, top === undefined);
      needs.add(own);
      for (const type of own.types)
        getOrCreate(plan.markedTypes, top ?? key, () => new Set<string>()).add(type);
      for (const node of nodes) {
        if (judge.hasMarkedInputs(field))
          getOrCreate(plan.withInputs, node, () => new Set<Field>()).add(field);
        if (node.selectionSet)
          descend(
            node,
            field,
            getOrCreate(branch.children, key, () => new Branch()),
            top ?? key,
          );
      }
    }
  };
  const descend = (node: FieldNode, field: Field, branch: Branch, top: string): void => {
    branch.isList ||= isListType(getNullableType(field.type));
    const seen = getOrCreate(branch.nodes, node, () => new Set<GraphQLObjectType>());
    for (const type of objectTypesOf(getNamedType(field.type), schema)) {
      branch.types.add(type);
      if (seen.size < seen.add(type).size) select(node, type, branch, top);
    }
  };
  select(root, schema.getRootType(root.operation)!, plan.root);

  for (const definition of [root, ...Object.values(fragments)]) {
    visit(definition!, {
      Directive({ name: { value: name }, arguments: [condition] = [] }) {
        // What comes in parts cannot be kept whole.
        if (name === 'defer' || name === 'stream') needs.add(NEVER_KEPT);
        if ((name === 'skip' || name === 'include') && condition?.value.kind === Kind.VARIABLE)
          plan.conditions.set(condition.value.name.value, variables[condition.value.name.value]);
      },
    });
  }
  plan.needs = [...needs].reduce(combined, NO_NEEDS);
  if (plan.needs.maxAge === Infinity) plan.needs = NEVER_KEPT;
  return plan;
}
