import { getNullableType, isListType, type FieldNode, type GraphQLOutputType } from 'graphql';
import { requestError } from '../../errors/request-error.js';
import type { Args } from '../../graphql/types.js';
import type { ListSize, Path } from './annotations.js';
import type { Inputs } from './inputs.js';

/** What a list without `@listSize` is taken to hold. */
const USUAL_LIST_SIZE = 10;

/** A size that a field hands down to a list below it, as a connection does to its `edges`. */
export interface HandedDown {
  readonly path: Path;
  readonly size: number;
}

/** Throws a `RequestError` if the field needs one slicing argument, and has none or several. */
export function sizeOf(
  { slices, visibleSlices, requiresOne, assumedSize }: ListSize,
  inputs: Inputs,
  given: Args,
  coordinate: string,
  nodes: readonly FieldNode[],
): number | undefined {
  const found = slices.flatMap((slice) => {
    const size = asSize(inputs.valueAt(slice, given));
    return size === undefined ? [] : { size, isVisible: visibleSlices.has(slice) };
  });
  const isOne = found.length > 0 && found.filter(({ isVisible }) => isVisible).length <= 1;
  if (requiresOne && visibleSlices.size > 0 && !isOne) {
    const names = [...visibleSlices.values()].join(', ');
    throw requestError('BAD_USER_INPUT', `${coordinate} needs exactly one of these arguments: ${names}.`, {
      nodes,
    });
  }
  return largest(found) ?? assumedSize;
}

export function largest(sized: readonly { readonly size: number }[]): number | undefined {
  return sized.length > 0 ? Math.max(...sized.map(({ size }) => size)) : undefined;
}

export function itemCount(type: GraphQLOutputType, size = USUAL_LIST_SIZE): number {
  const nullable = getNullableType(type);
  return isListType(nullable) ? size * itemCount(nullable.ofType) : 1;
}

function asSize(value: unknown): number | undefined {
  if (Array.isArray(value)) return value.length;
  // A custom scalar may keep a large number as a bigint or a string.
  const size = ['number', 'bigint', 'string'].includes(typeof value) ? Number(value) : NaN;
  // A negative size may mean "from the end" to a resolver, and must not pay for other fields.
  return Number.isNaN(size) ? undefined : Math.abs(size);
}
