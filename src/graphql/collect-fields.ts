import {
  isAbstractType,
  Kind,
  SchemaMetaFieldDef,
  TypeMetaFieldDef,
  TypeNameMetaFieldDef,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLObjectType,
  type GraphQLSchema,
  type NamedTypeNode,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import type { Group } from '../values/collections.js';
import type { Field } from './fields.js';

export type Fragments = Readonly<Record<string, FragmentDefinitionNode | undefined>>;
export type Variables = Readonly<Record<string, unknown>>;

export interface SelectionScope {
  readonly schema: GraphQLSchema;
  readonly fragments: Fragments;
  /** Coerced values. */
  readonly variables: Variables;
}

export interface Selecting {
  readonly selectionSet?: SelectionSetNode | undefined;
}

/** The specification's CollectFields: what `parents` select on an object of `type`, by response key. */
export function collectFields(
  { schema, fragments, variables }: SelectionScope,
  type: GraphQLObjectType,
  parents: readonly Selecting[],
): Map<string, Group<FieldNode>> {
  const fields = new Map<string, Group<FieldNode>>();
  const visited = new Set<string>();
  const collect = ({ selectionSet }: Selecting): void => {
    for (const selection of selectionSet?.selections ?? []) {
      if (!isIncluded(selection, variables)) continue;
      if (selection.kind === Kind.FIELD) {
        const key = responseKeyOf(selection);
        const group = fields.get(key);
        if (group) group.push(selection);
        else fields.set(key, [selection]);
      } else if (selection.kind === Kind.INLINE_FRAGMENT) {
        if (appliesTo(schema, selection.typeCondition, type)) collect(selection);
      } else if (!visited.has(selection.name.value)) {
        visited.add(selection.name.value);
        const fragment = fragments[selection.name.value];
        if (fragment && appliesTo(schema, fragment.typeCondition, type)) collect(fragment);
      }
    }
  };
  parents.forEach(collect);
  return fields;
}

export function responseKeyOf(node: FieldNode): string {
  return (node.alias ?? node.name).value;
}

export function fieldDefinitionOf(
  schema: GraphQLSchema,
  type: GraphQLObjectType,
  name: string,
): Field | undefined {
  if (name === '__typename') return TypeNameMetaFieldDef;
  if (name === '__schema' && type === schema.getQueryType()) return SchemaMetaFieldDef;
  if (name === '__type' && type === schema.getQueryType()) return TypeMetaFieldDef;
  return type.getFields()[name];
}

function appliesTo(
  schema: GraphQLSchema,
  condition: NamedTypeNode | undefined,
  type: GraphQLObjectType,
): boolean {
  if (!condition || condition.name.value === type.name) return true;
  const conditionType = schema.getType(condition.name.value);
  return isAbstractType(conditionType) && schema.isSubType(conditionType, type);
}

function isIncluded({ directives = [] }: SelectionNode, variables: Variables): boolean {
  return directives.every(({ name, arguments: args }) => {
    if (name.value !== 'skip' && name.value !== 'include') return true;
    const value = args?.find((argument) => argument.name.value === 'if')?.value;
    const condition =
      value?.kind === Kind.VARIABLE ? variables[value.name.value] : value && 'value' in value && value.value;
    return condition !== (name.value === 'skip');
  });
}
