import {
  getNamedType,
  isInterfaceType,
  isObjectType,
  valueFromASTUntyped,
  type GraphQLObjectType,
} from 'graphql';
import { isRecord, toList } from '../../plugin.js';
import { usesOn, type Field } from './limits.js';

/** Those of the auth plugin. A resolver's own error for a wrong password may well have the same codes. */
const REFUSALS = new Set(['You must be signed in.', 'You are not allowed to do this.']);

/**
 * A limit may be wrapped around `@auth`, and whoever that turns away must not use up what others may call.
 * Gives a test of the context for a missing user or role, or undefined if the field demands neither.
 */
export function forecastAuth(
  type: GraphQLObjectType,
  field: Field,
): ((context: unknown) => boolean) | undefined {
  const returned = getNamedType(field.type);
  const owners = [type, ...type.getInterfaces()];
  const parts = [
    ...owners,
    ...owners.flatMap((owner) => owner.getFields()[field.name] ?? []),
    ...(isObjectType(returned) || isInterfaceType(returned) ? [returned, ...returned.getInterfaces()] : []),
  ];
  const uses = parts.flatMap((part) => usesOn(part, 'auth'));
  if (uses.length === 0) return undefined;
  const demands = uses
    .flatMap((use) => use.arguments?.filter(({ name }) => name.value === 'roles') ?? [])
    .map(({ value }) => toList(valueFromASTUntyped(value)));
  return (context) => {
    const user = isRecord(context) ? context.user : undefined;
    const held = toList(isRecord(user) ? user.roles : undefined);
    return !user || demands.some((roles) => !roles.some((role) => held.includes(role)));
  };
}

export function isAuthRefusal(error: unknown): boolean {
  return error instanceof Error && REFUSALS.has(error.message);
}
