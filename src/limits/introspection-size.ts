import {
  getNamedType,
  isEnumType,
  isObjectType,
  SchemaMetaFieldDef,
  TypeMetaFieldDef,
  type FieldNode,
  type GraphQLResolveInfo,
  type GraphQLSchema,
} from 'graphql';
import { collectFields, type Fragments } from '../graphql/collect-fields.js';
import type { Field } from '../graphql/fields.js';
import { argumentsOf, valuesOf, type VariableValues } from '../graphql/variables.js';
import type { Args } from '../graphql/types.js';
import type { Group } from '../values/collections.js';

interface Step {
  readonly field: Field;
  readonly args: Args;
  readonly width: number;
  readonly below: readonly Step[];
}

/**
 * The introspection resolvers are shared by the whole process and cannot be metered. So their values are
 * counted by a dry run, which gives up once all counts together pass `most`.
 */
export function introspectionSizes(
  nodes: readonly FieldNode[],
  schema: GraphQLSchema,
  fragments: Fragments,
  variableValues: VariableValues,
  most: number,
): Map<FieldNode, number> {
  const scope = { schema, fragments, variables: valuesOf(variableValues) };
  const info = { schema } as GraphQLResolveInfo;
  let total = 0;

  const plan = (field: Field | undefined, group: Group<FieldNode>): Step[] => {
    const type = field && getNamedType(field.type);
    if (!field || !isObjectType(type)) return [];
    const selected = [...collectFields(scope, type, group).values()];
    const below = selected.flatMap((inner) => plan(type.getFields()[inner[0].name.value], inner));
    try {
      return [{ field, args: argumentsOf(field, group[0], variableValues), width: selected.length, below }];
    } catch {
      // Bad arguments fail the field when it runs, or it belongs to an operation that does not run.
      return [];
    }
  };

  const count = ({ field, args, width, below }: Step, parent: unknown): void => {
    const value = field.resolve?.(parent, args, undefined, info);
    if (value === null || value === undefined) return;
    const items: readonly unknown[] = Array.isArray(value) ? value : [value];
    total += items.length * (width + (items === value ? 1 : 0));
    for (const item of items) for (const step of below) if (total <= most) count(step, item);
  };

  return new Map(
    nodes.map((node) => {
      const before = total;
      const field = node.name.value === '__schema' ? SchemaMetaFieldDef : TypeMetaFieldDef;
      for (const step of plan(field, [node])) count(step, undefined);
      return [node, total > most ? total : total - before];
    }),
  );
}

const LEAST_ALLOWED = 400_000;
/** About three times what the standard query takes. */
const VALUES_PER_ELEMENT = 60;

export function mostIntrospectedIn(schema: GraphQLSchema): number {
  let elements = 0;
  for (const type of Object.values(schema.getTypeMap())) {
    const members: readonly object[] = isEnumType(type)
      ? type.getValues()
      : 'getFields' in type
        ? Object.values(type.getFields())
        : [];
    for (const member of members) elements += 1 + ((member as Partial<Field>).args?.length ?? 0);
  }
  return Math.max(LEAST_ALLOWED, elements * VALUES_PER_ELEMENT);
}
