import { isObjectType, type GraphQLSchema } from 'graphql';
import { rootTypesOf } from '../../graphql/fields.js';
import type { RootValue } from '../types.js';
import { WHOLE_TYPE, type Bindings } from './bindings.js';
import { hasMember } from './fallbacks.js';

type IsResolved = (typeName: string, member?: string) => boolean;

/** Whether there is a resolver by now: the field's own, one on an interface, or a member of the root value. */
export function resolvedSoFar(
  bindings: Bindings,
  schema: GraphQLSchema,
  rootValue: RootValue | undefined,
): IsResolved {
  const bound = new Map([...bindings.types].map(([name, members]) => [name, new Set(members.keys())]));
  const roots = typeof rootValue === 'object' ? rootTypesOf(schema) : [];
  return (typeName, member = WHOLE_TYPE) => {
    const type = schema.getType(typeName);
    const owners = [typeName, ...(isObjectType(type) ? type.getInterfaces().map(({ name }) => name) : [])];
    return (
      owners.some((owner) => [member, WHOLE_TYPE].some((name) => bound.get(owner)?.has(name))) ||
      (roots.some((root) => root === type) && hasMember(rootValue, member))
    );
  };
}

export function addDefaults(bindings: Bindings, defaults: Bindings, isResolved: IsResolved): void {
  for (const [typeName, members] of defaults.types) {
    for (const [member, binding] of members)
      if (!isResolved(typeName, member)) bindings.add(typeName, member, binding);
  }
}
