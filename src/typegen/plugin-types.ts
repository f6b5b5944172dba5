import { assertCompositeType, isUnionType, type GraphQLSchema } from 'graphql';
import type { GeneratedTypes, PluginTypes, TypeOptions } from '../hooks/type-options.js';
import type { ResolverTypes } from './resolver-types.js';
import type { TypeMap } from './type-map.js';

export function contextOf(
  { context }: TypeOptions,
  added: readonly PluginTypes[],
  { references }: TypeMap,
): string {
  const own = context ? references.typeOf(context) : "{ req: import('graphfold').RequestDetails['req'] }";
  const members = added
    .flatMap((plugin) => Object.entries(plugin.context ?? {}))
    .map(
      ([name, type]) =>
        `${JSON.stringify(name.replace(/\?$/, ''))}${name.endsWith('?') ? '?' : ''}: ${references.typeOf(type)}`,
    );
  if (members.length === 0) return own;
  return `${own} & ${context ? `Omit<{ ${members.join('; ')} }, keyof ${own}>` : `{ ${members.join('; ')} }`}`;
}

export function pluginExportsOf(
  added: readonly PluginTypes[],
  schema: GraphQLSchema,
  types: TypeMap,
  resolverTypes: ResolverTypes,
): string[] {
  const file: GeneratedTypes = {
    schema,
    parentOf: (typeName) => resolverTypes.parentOf(assertCompositeType(schema.getType(typeName))),
    argumentsOf(typeName, fieldName) {
      const type = assertCompositeType(schema.getType(typeName));
      const field = isUnionType(type) ? undefined : type.getFields()[fieldName];
      return field ? resolverTypes.argumentsOf(type, field) : 'NoArgs';
    },
  };
  return added
    .flatMap((plugin) => Object.entries(plugin.exports?.(file) ?? {}))
    .map(([name, type]) => `export type ${types.names.for(`own ${name}`, name)} = ${type};`);
}
