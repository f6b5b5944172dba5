import { addResolversToSchema } from '@graphql-tools/schema';
import type { IResolvers } from '@graphql-tools/utils';
import {
  isInterfaceType,
  isObjectType,
  isScalarType,
  type GraphQLInterfaceType,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import type { Report } from '../../diagnostics/report.js';
import { withFreshDefaults } from '../../sdl/defaults.js';
import { WHOLE_TYPE, type Binding, type Bindings } from './bindings.js';

type Members = ReadonlyMap<string, Binding>;

const GRAPHQL_HOOKS = ['__resolveType', '__isTypeOf'];

/** Binds in place. */
export function bindResolvers(schema: GraphQLSchema, bindings: Bindings, report: Report): void {
  const resolvers = Object.create(null) as Record<string, unknown>;
  for (const type of Object.values(schema.getTypeMap())) {
    const own: Members = bindings.types.get(type.name) ?? new Map();
    const members = isObjectType(type) ? withInherited(type, own, bindings, report) : own;
    if (members.size === 0) continue;
    const entries = [...members].map(([name, { value }]) => [name, value] as const);
    const hooks = entries.filter(([name]) => name.startsWith('__') && !GRAPHQL_HOOKS.includes(name));
    if (hooks.length > 0) type.extensions = { ...type.extensions, hooks: Object.fromEntries(hooks) };
    resolvers[type.name] = isScalarType(type)
      ? members.get(WHOLE_TYPE)?.value
      : Object.fromEntries(entries.filter((entry) => !hooks.includes(entry)));
  }
  withFreshDefaults(schema, report, () => {
    if (Object.keys(resolvers).length === 0) return;
    addResolversToSchema({ schema, resolvers: resolvers as IResolvers, updateResolversInPlace: true });
  });
}

function withInherited(type: GraphQLObjectType, own: Members, bindings: Bindings, report: Report): Members {
  const interfaces = type
    .getInterfaces()
    .filter((parent) => isInterfaceType(parent) && bindings.types.has(parent.name));
  if (interfaces.length === 0) return own;
  const members = new Map(own);
  for (const name of Object.keys(type.getFields())) {
    if (own.has(name)) continue;
    const bindingOf = (parent: GraphQLInterfaceType): Binding => bindings.types.get(parent.name)!.get(name)!;
    const offers = interfaces.filter((parent) => bindings.has(parent.name, name));
    // An interface that implements another is the more specific one.
    const nearest = offers.filter(
      (parent) => !offers.some((other) => other.getInterfaces().includes(parent)),
    );
    if (new Set(nearest.map((parent) => bindingOf(parent).identity[0])).size > 1) {
      report.error(
        `${type.name}.${name} inherits different resolvers from ${nearest.join(' and ')}.`,
        nearest.map((parent) => bindingOf(parent).origin.placeOf(parent.name, name)),
        `Give ${type.name}.${name} a resolver of its own.`,
      );
    }
    if (nearest[0]) members.set(name, bindingOf(nearest[0]));
  }
  return members;
}
