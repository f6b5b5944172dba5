// graphql coerces the arguments that are written in a query anew for every parent.
import { Kind, type FieldNode, type ValueNode } from 'graphql';
import { isPlainObject } from '../values/guards.js';
import type { Args } from './types.js';
import { getOrCreate } from '../values/collections.js';

/** From this many, coercing them again and again is felt. */
export const MANY_LITERALS = 500;

const counts = new WeakMap<FieldNode, number>();

/** The values written in a field's arguments, if there is a list or an object among them. */
export function countLiterals(field: FieldNode): number {
  if (!field.arguments?.some(({ value }) => value.kind === Kind.LIST || value.kind === Kind.OBJECT)) return 0;
  return getOrCreate(counts, field, () => field.arguments!.reduce((sum, { value }) => sum + count(value), 0));
}

function count(node: ValueNode): number {
  if (node.kind === Kind.LIST) return node.values.reduce((sum, item) => sum + count(item), 1);
  return node.kind === Kind.OBJECT ? node.fields.reduce((sum, { value }) => sum + count(value), 1) : 1;
}

/** Copies the lists and objects that were written out, far faster than coercing them. Variables stay shared. */
export function copierOf(field: FieldNode): (args: Args) => Args {
  return membersCopier(field.arguments ?? []) as (args: Args) => Args;
}

type Copy = (value: unknown) => unknown;

function copier(node: ValueNode): Copy | undefined {
  if (node.kind === Kind.OBJECT) return membersCopier(node.fields);
  if (node.kind !== Kind.LIST) return undefined;
  const inner = node.values.map(copier);
  if (!inner.some(Boolean)) return (list) => (Array.isArray(list) ? list.slice() : list);
  return (list) => (Array.isArray(list) ? list.map((item: unknown, at) => inner[at]?.(item) ?? item) : list);
}

function membersCopier(members: readonly { name: { value: string }; value: ValueNode }[]): Copy {
  const inner = members.flatMap(({ name, value }) => {
    const copy = copier(value);
    return copy ? [{ key: name.value, copy }] : [];
  });
  const copyMembers: Copy = (given) => {
    // One object may be written for a list of them.
    if (Array.isArray(given)) return given.map(copyMembers);
    if (!isPlainObject(given)) return given;
    const result = Object.getPrototypeOf(given)
      ? { ...given }
      : Object.assign(Object.create(null) as Args, given);
    for (const { key, copy } of inner) if (Object.hasOwn(result, key)) result[key] = copy(result[key]);
    return result;
  };
  return copyMembers;
}
