import type { GraphQLError } from 'graphql';
import { describeValue } from '../values/describe.js';
import { ignoreRejections } from '../values/promises.js';
import { isGraphQLError } from './intent.js';

export type MapError = (error: unknown) => GraphQLError | null | undefined;

/** What to show in place of `thrown`, if anything. A fault of `mapError` itself goes to `log`, and shows nothing. */
export function mapSafely(
  mapError: MapError,
  thrown: unknown,
  log: (fault: Error) => void,
): GraphQLError | undefined {
  let mapped: unknown;
  try {
    mapped = mapError(thrown);
  } catch (cause) {
    log(new Error('mapError threw.', { cause }));
    return undefined;
  }
  if (isGraphQLError(mapped)) return mapped;
  if (mapped !== undefined && mapped !== null) {
    ignoreRejections([mapped]);
    const kind = mapped instanceof Error ? 'another kind of Error' : describeValue(mapped);
    log(new TypeError(`mapError must return a GraphQLError or nothing, but returned ${kind}.`));
  }
  return undefined;
}
