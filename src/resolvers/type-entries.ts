import { isScalarType, type GraphQLSchema } from 'graphql';
import type { Report } from '../diagnostics/report.js';
import { describeValue } from '../values/describe.js';
import { isPlainObject, isRecord } from '../values/guards.js';
import type { Contribution } from './contributions.js';
import type { Origin } from './origin.js';

/** What one origin gives for one type. */
export interface TypeEntry {
  readonly typeName: string;
  readonly value: unknown;
  readonly origin: Origin;
}

export function typeEntriesOf(
  contribution: Contribution,
  schema: GraphQLSchema,
  report: Report,
): TypeEntry[] {
  const { origin, maps, looseExports, typeDefs, middleware, directives } = contribution;
  const entries = maps.flatMap((map) => {
    if (isRecord(map) && !(map instanceof Promise) && !(map instanceof Map)) return membersOf(map);
    const help = 'A resolver map is an object of types: { Query: { ... } }.';
    report.error(
      `${origin.label} gives ${describeValue(map)} as its resolver map.`,
      [origin.placeOf('default')],
      help,
    );
    return [];
  });
  const loose = Object.entries(looseExports ?? {});
  const inMaps = new Set(entries.map(([, value]) => value));
  entries.push(...loose.filter(([name, value]) => !inMaps.has(value) && isMeantAsType(name, value, schema)));

  const givesNothing = maps.length + entries.length === 0 && !(typeDefs ?? middleware ?? directives);
  if (looseExports && givesNothing) {
    const help = 'Export a map as default, as "resolvers" or per type. Start the name of a helper with "_".';
    // A module with no exports at all may hold only types.
    report[loose.length > 0 ? 'error' : 'warn'](
      `${origin.label} exports no resolvers.`,
      [origin.placeOf()],
      help,
    );
  }
  return entries.map(([typeName, value]) => ({ typeName, value, origin }));
}

/** Tells resolvers, misspelt ones too, from the constants, classes and functions that a module also exports. */
function isMeantAsType(name: string, value: unknown, schema: GraphQLSchema): boolean {
  const capitalised = name.charAt(0).toUpperCase() + name.slice(1);
  if (schema.getType(name)) return !isClass(value);
  if (!isRecord(value)) return false;
  if (isScalarType(value)) return name === capitalised && !schema.getType(value.name);
  if (name === capitalised)
    return /[a-z]/.test(name) && membersOf(value).some(([, member]) => isResolver(member));
  return (
    isPlainObject(value) && schema.getType(capitalised) !== undefined && Object.values(value).some(isResolver)
  );
}

function isClass(value: unknown): boolean {
  return typeof value === 'function' && /^class\b/.test(Function.prototype.toString.call(value));
}

export function isResolver(value: unknown): boolean {
  return (
    typeof value === 'function' || (isPlainObject(value) && ('resolve' in value || 'subscribe' in value))
  );
}

/** Own members, and the methods that a class instance inherits. */
export function membersOf(holder: object): [string, unknown][] {
  const members = new Map<string, unknown>(Object.entries(holder));
  for (let level = prototypeOf(holder); level && level !== Object.prototype; level = prototypeOf(level)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(level))) {
      if (name !== 'constructor' && value !== undefined && !members.has(name)) members.set(name, value);
    }
  }
  return [...members];
}

function prototypeOf(value: object): object | null {
  return Object.getPrototypeOf(value) as object | null;
}
