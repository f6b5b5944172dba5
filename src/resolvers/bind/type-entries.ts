import { isScalarType, type GraphQLSchema } from 'graphql';
import type { Report } from '../../diagnostics/report.js';
import { describeValue } from '../../values/describe.js';
import { isRecord } from '../../values/guards.js';
import { HELPER_ADVICE } from '../load/contributions.js';
import type { Contribution } from '../load/sources.js';
import { rootTypesOf } from '../../graphql/fields.js';
import { entriesByPath } from './file-layouts.js';
import { isClass, isMap, isResolver, membersOf } from './members.js';
import type { Origin } from '../load/origin.js';

/** What one origin gives for one type. */
export interface TypeEntry {
  readonly typeName: string;
  readonly value: unknown;
  readonly origin: Origin;
}

const ROOT_VALUE_ADVICE =
  'If these functions take (args, context), import the module and pass it as "rootValue".';

type Entry = [typeName: string, value: unknown];

export function typeEntriesOf(
  contribution: Contribution,
  schema: GraphQLSchema,
  report: Report,
): TypeEntry[] {
  const { origin } = contribution;
  return entriesOf(contribution, schema, report).map(([typeName, value]) => ({ typeName, value, origin }));
}

function entriesOf(contribution: Contribution, schema: GraphQLSchema, report: Report): Entry[] {
  const { origin, maps, looseExports, isDoubtful, typeDefs, middleware, directives } = contribution;
  const loose = Object.entries(looseExports ?? {});
  const inMaps = maps.filter(canBeMap).flatMap(membersOf);
  const given = new Set(inMaps.map(([, value]) => value));
  const entries = [
    ...inMaps,
    ...loose.filter(([name, value]) => !given.has(value) && isMeantAsType(name, value, schema)),
  ];
  const namesType = ([name, value]: Entry): boolean => schema.getType(name) !== undefined && isRecord(value);

  if (looseExports && !entries.some(namesType)) {
    // A whole map may have any name, as long as it is the module's only way to give resolvers.
    const named =
      maps.length > 0 ? [] : loose.flatMap(([, map]) => (isWholeMap(map, schema) ? membersOf(map) : []));
    const implied = named.length > 0 ? named : entriesByPath(contribution, schema);
    if (named.length === 0) warnOfRootValue(implied, origin, schema, report);
    if (implied.length > 0) return implied;
  }
  if (isDoubtful) return entries.filter(namesType);

  for (const map of maps.filter((candidate) => !canBeMap(candidate))) {
    report.error(
      `${origin.label} gives ${describeValue(map)} as its resolver map.`,
      [origin.placeOf('default')],
      `A resolver map is an object of types: { Query: { ... } }.${looseExports ? ` ${HELPER_ADVICE}` : ''}`,
    );
  }
  if (!looseExports) return entries;

  // A model exports functions and data, where a resolver map has objects of functions.
  const isHelper =
    entries.length > 0 && !entries.some(([name, value]) => schema.getType(name) ?? holdsResolvers(value));
  if (isHelper || (maps.length + entries.length === 0 && !(typeDefs ?? middleware ?? directives))) {
    // A module with no exports at all may hold only types.
    report[isHelper || loose.length > 0 ? 'error' : 'warn'](
      `${origin.label} exports no resolvers.`,
      [origin.placeOf()],
      entries.some(([name]) => rootTypesOf(schema).some((root) => name in root.getFields()))
        ? `${ROOT_VALUE_ADVICE} Otherwise put them under their type: { Query: { ... } }.`
        : `Export a map as default, as "resolvers" or per type. ${HELPER_ADVICE}`,
    );
    return [];
  }
  return entries;
}

/** A root value's functions look just like a file of root resolvers, but get the arguments first. */
function warnOfRootValue(
  entries: readonly Entry[],
  origin: Origin,
  schema: GraphQLSchema,
  report: Report,
): void {
  for (const [typeName, holder] of entries) {
    const fields =
      rootTypesOf(schema)
        .find(({ name }) => name === typeName)
        ?.getFields() ?? {};
    for (const [name, value] of membersOf(holder as object)) {
      const first = /^(?:async\s+)?(?:[^(=]*\(\s*(?:\{\s*)?)?(\w+)/.exec(String(value))?.[1];
      if (!fields[name]?.args.some((argument) => argument.name === first || first === 'args')) continue;
      const message = `${typeName}.${name}, in ${origin.label}, seems to expect its arguments first, but a resolver gets (parent, args).`;
      report.warn(message, [origin.placeOf(name)], ROOT_VALUE_ADVICE);
    }
  }
}

function canBeMap(value: unknown): value is object {
  return isRecord(value) && !(value instanceof Promise) && !(value instanceof Map);
}

function holdsResolvers(value: unknown): boolean {
  return isRecord(value) && membersOf(value).some(([, member]) => isResolver(member));
}

function isWholeMap(value: unknown, schema: GraphQLSchema): value is object {
  return (
    isMap(value) &&
    Object.entries(value).some(([name, members]) => schema.getType(name) && holdsResolvers(members))
  );
}

/** Tells resolvers, misspelt ones too, from the constants, classes and functions that a module also exports. */
export function isMeantAsType(name: string, value: unknown, schema: GraphQLSchema): boolean {
  const capitalised = name.charAt(0).toUpperCase() + name.slice(1);
  if (schema.getType(name)) return !isClass(value);
  if (!isRecord(value)) return false;
  if (isScalarType(value)) return name === capitalised && !schema.getType(value.name);
  if (name === capitalised) return /[a-z]/.test(name) && holdsResolvers(value);
  return isMap(value) && schema.getType(capitalised) !== undefined && Object.values(value).some(isResolver);
}
