import { GraphQLError } from 'graphql';

/** What graphql itself says about a resolver's bad result. Most of these quote that result. */
const ABOUT_A_RESULT = new RegExp(
  [
    '(Int|Float|String|Boolean|ID|Enum "\\w+") cannot represent ',
    'Expected value of type "\\w+" but got: ',
    'Expected Iterable, but did not find one ',
    'Abstract type "\\w+" (must resolve|was resolved) ',
    'Runtime Object type "\\w+" is not a possible type ',
    'Support for returning GraphQLObjectType ',
    'Subscription field must return Async Iterable',
  ]
    .map((start) => `^${start}`)
    .join('|'),
);

/** What was thrown, without the wrappers that graphql adds to give it a path. */
export function thrownError(error: unknown): unknown {
  let thrown = error;
  while (isGraphQLError(thrown) && thrown.path && thrown.originalError?.message === thrown.message) {
    thrown = thrown.originalError;
  }
  // graphql's wrapper for a thrown value that is no Error.
  return thrown instanceof Error && 'thrownValue' in thrown ? thrown.thrownValue : thrown;
}

export function isMeantForClient(thrown: unknown): boolean {
  return isGraphQLError(thrown) && !ABOUT_A_RESULT.test(thrown.message);
}

/** By tag too, since a library may bring its own copy of graphql. */
export function isGraphQLError(error: unknown): error is GraphQLError {
  return (
    error instanceof GraphQLError ||
    (error instanceof Error && Object.prototype.toString.call(error) === '[object GraphQLError]')
  );
}
