import { getNamedType, type GraphQLObjectType, type GraphQLSchema } from 'graphql';
import type { Problems } from '../../index.js';
import { getOrCreate, type Guards } from '../../plugin.js';
import { objectTypesOf, type Field } from './hints.js';
import { needsOfField } from './needs.js';

const MOST_NAMED = 10;

/** A hit runs no middleware, so one that is a guard in all but name would give the first client's answer to everyone. */
export function warnOfSkippedHandlers(schema: GraphQLSchema, guards: Guards, problems: Problems): void {
  const skipped = new Map<string, Map<string, Field>>();
  const root = schema.getQueryType();
  const reached = new Set<GraphQLObjectType>(root ? [root] : []);
  // A set's loop also visits what is added on the way.
  for (const type of reached) {
    for (const field of Object.values(type.getFields())) {
      const { maxAge, isPrivate } = needsOfField(type, field, type === root, schema, guards);
      if (maxAge === 0 || isPrivate) continue;
      for (const member of objectTypesOf(getNamedType(field.type), schema)) reached.add(member);
      for (const label of guards.undeclaredOn(field))
        getOrCreate(skipped, label, () => new Map<string, Field>()).set(`${type.name}.${field.name}`, field);
    }
  }
  for (const [label, fields] of skipped) {
    const more = fields.size > MOST_NAMED ? ` and ${fields.size - MOST_NAMED} more` : '';
    problems.warn(
      `The cache gives ${[...fields.keys()].slice(0, MOST_NAMED).join(', ')}${more} to every client without running ${label}.`,
      [...fields.values()].slice(0, 3).map(({ astNode }) => astNode?.name),
      'If it keeps the field from some clients, declare it with guard(). If not, wrap it in notAGuard().',
    );
  }
}
