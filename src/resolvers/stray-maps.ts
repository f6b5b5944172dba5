import type { GraphQLSchema } from 'graphql';
import type { Report } from '../diagnostics/report.js';
import { isPlainObject } from '../values/guards.js';
import type { Bindings } from './bindings.js';
import type { Contribution } from './contributions.js';
import { isResolver } from './type-entries.js';

/** A whole map under a name of the module's own choosing is not read, unless another export includes it. */
export function checkStrayMaps(
  { origin, looseExports = {} }: Contribution,
  bindings: Bindings,
  schema: GraphQLSchema,
  report: Report,
): void {
  for (const [exportName, map] of Object.entries(looseExports)) {
    if (schema.getType(exportName) || !isPlainObject(map)) continue;
    const lost = Object.entries(map).flatMap(([typeName, members]) => {
      if (!schema.getType(typeName) || !isPlainObject(members)) return [];
      const names = Object.keys(members).filter((name) => isResolver(members[name]));
      return names.filter((name) => !bindings.has(typeName, name)).map((name) => `${typeName}.${name}`);
    });
    if (lost.length === 0) continue;
    report.error(
      `${origin.label} exports resolvers for ${lost.join(', ')} as "${exportName}", where they have no effect.`,
      [origin.placeOf(exportName)],
      'Export the map as default or as "resolvers".',
    );
  }
}
