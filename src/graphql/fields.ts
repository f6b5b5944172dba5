import {
  defaultFieldResolver,
  getNullableType,
  isIntrospectionType,
  isListType,
  isObjectType,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
  type GraphQLType,
} from 'graphql';
import type { FieldResolver } from './types.js';

export type Field = GraphQLField<unknown, unknown, Record<string, unknown>>;

/** The introspection types are left out: every schema in the process shares them. */
export function objectTypesOf(schema: GraphQLSchema): GraphQLObjectType[] {
  return Object.values(schema.getTypeMap())
    .filter(isObjectType)
    .filter((type) => !isIntrospectionType(type));
}

export function rootTypesOf(schema: GraphQLSchema): GraphQLObjectType[] {
  return [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()].filter(isObjectType);
}

export function fieldsOf(type: GraphQLObjectType): Field[] {
  return Object.values(type.getFields());
}

/** Wraps what starts each root field, which for a subscription is `subscribe`. */
export function wrapRootFields(schema: GraphQLSchema, wrap: (resolve: FieldResolver) => FieldResolver): void {
  for (const type of rootTypesOf(schema)) {
    const key = type === schema.getSubscriptionType() ? 'subscribe' : 'resolve';
    for (const field of fieldsOf(type)) field[key] = wrap(field[key] ?? defaultFieldResolver);
  }
}

/** How many lists lie within each other. */
export function listDepthOf(type: GraphQLType): number {
  const nullable = getNullableType(type);
  return isListType(nullable) ? 1 + listDepthOf(nullable.ofType) : 0;
}
