// Exports that look like resolvers, but have no effect where they are.
import { basename } from 'node:path';
import type { GraphQLSchema } from 'graphql';
import type { Report } from '../../diagnostics/report.js';
import type { Bindings } from './bindings.js';
import type { Contribution } from '../load/sources.js';
import { objectTypesOf } from '../../graphql/fields.js';
import { fieldNamesOf } from './file-layouts.js';
import { isMap, isResolver } from './members.js';
import { isMeantAsType } from './type-entries.js';

export function checkStrayExports(
  { origin, looseExports = {}, unreadMap, isDoubtful }: Contribution,
  bindings: Bindings,
  schema: GraphQLSchema,
  report: Report,
): void {
  const complain = (
    severity: 'error' | 'warn',
    name: string,
    lost: readonly string[],
    help: string,
  ): void => {
    if (lost.length === 0) return;
    const message = `${origin.label} exports resolvers for ${lost.join(', ')} as "${name}", where they have no effect.`;
    report[severity](message, [origin.placeOf(name)], help);
  };
  complain(
    'error',
    'resolvers',
    lostFromMap(unreadMap, bindings, schema),
    'Name the module in the "resolvers" option too.',
  );

  const fileType = schema.getType(basename(origin.path ?? '').split('.')[0]!);
  for (const [name, value] of Object.entries(looseExports)) {
    if (isMeantAsType(name, value, schema) || schema.getType(name)) continue;
    const lost = lostFromMap(value, bindings, schema);
    complain(isDoubtful ? 'warn' : 'error', name, lost, 'Export the map as default or as "resolvers".');
    const help = 'Export them under the name of their type, or put them in the map.';
    if (isResolver(value) && fieldNamesOf(fileType).includes(name) && !bindings.has(fileType!.name, name))
      complain('warn', name, [`${fileType!.name}.${name}`], help);
    else complain('warn', name, lostFromFields(name, value, bindings, schema), help);
  }
}

/** A whole map under a name of the module's own choosing is not read, unless another export includes it. */
function lostFromMap(map: unknown, bindings: Bindings, schema: GraphQLSchema): string[] {
  return Object.entries(isMap(map) ? map : {}).flatMap(([typeName, members]) => {
    if (!schema.getType(typeName) || !isMap(members)) return [];
    const names = Object.keys(members).filter((name) => isResolver(members[name]));
    return names.filter((name) => !bindings.has(typeName, name)).map((name) => `${typeName}.${name}`);
  });
}

/** Functions named after the fields of a type, as in `userResolvers = { name }`. */
function lostFromFields(
  exportName: string,
  holder: unknown,
  bindings: Bindings,
  schema: GraphQLSchema,
): string[] {
  if (!isMap(holder) || isResolver(holder)) return [];
  const names = Object.keys(holder).filter(
    (name) => isResolver(holder[name]) && !bindings.uses(holder[name]),
  );
  if (names.length === 0) return [];
  const candidates = objectTypesOf(schema).filter((type) => names.every((name) => name in type.getFields()));
  const named = candidates.filter(({ name }) => exportName.toLowerCase().includes(name.toLowerCase()));
  const isLabelled = /resolvers?$|fields$|quer(y|ies)$|mutations?$|subscriptions?$/i.test(exportName);
  // A field that has a resolver may have one that wraps this function.
  const lacking = (named.length > 0 || !isLabelled ? named : candidates).map(({ name: type }) =>
    names.filter((name) => !bindings.has(type, name)).map((name) => `${type}.${name}`),
  );
  return lacking.some((lost) => lost.length === 0) ? [] : (lacking[0] ?? []);
}
