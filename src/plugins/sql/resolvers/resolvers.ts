import type { BoundField } from '../model/bind-field.js';
import type { Model } from '../model/bind.js';
import { completerOf } from './complete.js';
import type { Resolver } from './inherited.js';
import { columnResolver, findResolver, listResolver, relationResolver } from './reading.js';
import type { Source } from './source.js';
import { writeResolver } from './writing.js';

/** By coordinate. */
export function resolversOf({ entities, fields }: Model, source: Source): Map<string, Resolver> {
  const resolvers = new Map<string, Resolver>();
  const completers = new Map([...entities].map(([name, entity]) => [name, completerOf(entity, source)]));
  for (const [typeName, entity] of entities) {
    for (const [name, column] of entity.columns)
      resolvers.set(
        `${typeName}.${name}`,
        columnResolver(entity, name, column, completers.get(typeName)!, source),
      );
  }
  const resolverOf = (field: BoundField): Resolver => {
    const { name } = field.owner;
    if (field.action === 'relation')
      return relationResolver(field, entities.get(name)!, completers.get(name)!, source);
    return (field.action === 'find' ? findResolver : field.action === 'list' ? listResolver : writeResolver)(
      field,
      source,
    );
  };
  for (const [coordinate, field] of fields) {
    const resolve = resolverOf(field);
    resolvers.set(coordinate, source.scopes.around(field.field, resolve) ?? resolve);
  }
  return resolvers;
}
