import type { GraphQLArgument, GraphQLInputField, GraphQLObjectType, GraphQLSchema } from 'graphql';
import type { Guard } from '../../index.js';
import type { Guards } from '../../plugin.js';
import { hasScope, isMarkedPrivate, marksOf, maxAgeOf, type Field } from './hints.js';

/** What an answer depends on, beyond the records in it. */
export interface Needs {
  /** 0 if nothing may be kept. */
  readonly maxAge: number;
  readonly isPrivate: boolean;
  /** False if it depends on something that no key can express. */
  readonly isStorable: boolean;
  readonly guards: readonly Guard[];
  /** Types that it reads or changes, though they are not in its result. */
  readonly types: readonly string[];
}

export const NO_NEEDS: Needs = {
  maxAge: Infinity,
  isPrivate: false,
  isStorable: true,
  guards: [],
  types: [],
};

export function combined(a: Needs, b: Needs): Needs {
  return {
    maxAge: Math.min(a.maxAge, b.maxAge),
    isPrivate: a.isPrivate || b.isPrivate,
    isStorable: a.isStorable && b.isStorable,
    guards: [...new Set([...a.guards, ...b.guards])],
    types: [...new Set([...a.types, ...b.types])],
  };
}

export function needsOfField(
  owner: GraphQLObjectType,
  field: Field,
  isRoot: boolean,
  schema: GraphQLSchema,
  registry: Guards,
): Needs {
  const needs = needsOfPart(field, registry, hasScope(field));
  const versions = [{ owner, field, schema }, ...registry.reachOf(field).versions];
  // A field that a transform has made anew has lost its hint, which still holds.
  const hinted = field.astNode ? versions.slice(0, 1) : versions;
  return combined(needs, {
    ...NO_NEEDS,
    maxAge: Math.min(...hinted.map((one) => maxAgeOf(one.owner, one.field, isRoot, one.schema))),
    isPrivate: versions.some((one) => isMarkedPrivate(one.owner, one.field, one.schema)),
    types: versions.flatMap((one) => marksOf(one.field).types ?? []),
  });
}

/** `isVouchedFor` means that the user has said who may share it, so it need not be traced to its guards. */
export function needsOfPart(
  part: Field | GraphQLArgument | GraphQLInputField,
  registry: Guards,
  isVouchedFor = false,
): Needs {
  const reach = registry.reachOf(part);
  const marks = marksOf(part);
  const guards = reach.guards.filter(({ isQuota }) => !isQuota);
  const isStorable = (isVouchedFor || !reach.isUntraced) && guards.every(({ cacheKey }) => cacheKey);
  const isPrivate = guards.length > 0 || !isStorable || marks.isPrivate === true;
  return { maxAge: Infinity, isPrivate, isStorable, guards, types: [...reach.types, ...(marks.types ?? [])] };
}
