import type { GraphQLSchema } from 'graphql';

// Kept off the schema itself, which `loadSchema()` hands to other people's tools.
const WHOLES = new WeakMap<GraphQLSchema, GraphQLSchema>();

/** The schema that an audience's was cut from. Undefined in a project without audiences. */
export function wholeOf(schema: GraphQLSchema): GraphQLSchema | undefined {
  return WHOLES.get(schema);
}

export function setWholeOf(schema: GraphQLSchema, whole: GraphQLSchema): void {
  WHOLES.set(schema, whole);
}
