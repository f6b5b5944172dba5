import { isObjectType, type GraphQLSchema } from 'graphql';
import type { Plugin } from '../hooks/plugin.js';

/**
 * What a resolver may return for a type with `@table`, since the sql plugin reads whatever a row lacks.
 * An interface fits an index of `any` alone, and so would a promise or a list if they were not ruled out.
 */
export const TABLE_ROW =
  '{ readonly [column: string]: any; then?: undefined; [Symbol.iterator]?: undefined }';

/** Without the sql plugin, `@table` is someone else's directive. */
export function tableTypesOf(schema: GraphQLSchema, plugins: readonly Plugin[]): Set<string> {
  if (!plugins.some(({ name }) => name === 'sql')) return new Set();
  const tables = Object.values(schema.getTypeMap())
    .filter(isObjectType)
    .filter(({ astNode }) => astNode?.directives?.some(({ name }) => name.value === 'table'));
  return new Set(tables.map(({ name }) => name));
}
