import { isObjectType, type GraphQLSchema } from 'graphql';
import { rootTypesOf } from '../../graphql/fields.js';
import type { RootValue } from '../types.js';
import type { Bindings } from './bindings.js';
import { hasMember } from './fallbacks.js';

/** Adds those of `defaults` for which the user has nothing: no resolver, none on an interface, and no root value. */
export function addDefaults(
  bindings: Bindings,
  defaults: Bindings,
  schema: GraphQLSchema,
  rootValue: RootValue | undefined,
): void {
  const missing = [...defaults.types].flatMap(([typeName, members]) => {
    const type = schema.getType(typeName);
    const owners = [typeName, ...(isObjectType(type) ? type.getInterfaces().map(({ name }) => name) : [])];
    const root =
      typeof rootValue === 'object' && rootTypesOf(schema).some((own) => own === type)
        ? rootValue
        : undefined;
    return [...members]
      .filter(
        ([member]) =>
          !owners.some((owner) => bindings.has(owner, member)) && !(root && hasMember(root, member)),
      )
      .map(([member, binding]) => ({ typeName, member, binding }));
  });
  for (const { typeName, member, binding } of missing) bindings.add(typeName, member, binding);
}
