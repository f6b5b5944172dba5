// Whether an error may be shown is decided by where it arose. graphql's own complaints about a value, and a
// scalar's, are `GraphQLError`s too, and most of them quote that value.
import { GraphQLError, Kind } from 'graphql';

/** For errors that a user's function passes on from another execution, where their origin was not seen. */
const ABOUT_A_RESULT = new RegExp(
  [
    '\\w+ cannot represent ',
    'Enum "\\w+" cannot represent ',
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

// A fact about each error object, which no endpoint can tell from another's.
const deliberate = new WeakSet<object>();

/** Notes that a resolver, or a function like one, threw or gave this. */
export function markDeliberate<T>(error: T): T {
  if (isGraphQLError(error)) deliberate.add(error);
  return error;
}

/** What was thrown, without the wrappers that `locatedError` adds. */
export function thrownError(error: unknown): unknown {
  const thrown = layersOf(error).at(-1);
  // graphql's wrapper for a thrown value that is no Error.
  return thrown instanceof Error && 'thrownValue' in thrown ? thrown.thrownValue : thrown;
}

/** For an error of an execution result. */
export function isMeantForClient(error: unknown): boolean {
  const layers = layersOf(error);
  const thrown = layers.at(-1);
  if (!isGraphQLError(thrown)) return false;
  if (deliberate.has(thrown)) return true;
  if (layers.some((layer) => deliberate.has(layer as object))) return !ABOUT_A_RESULT.test(thrown.message);
  // graphql points at an argument's value if it is the client's own input that is wrong.
  const place = thrown.nodes?.[0]?.kind;
  return place !== undefined && place !== Kind.FIELD;
}

/** An error without extensions of its own takes those of its `originalError`, which may be a driver's. */
export function ownExtensionsOf(error: GraphQLError): GraphQLError['extensions'] {
  for (
    let cause: unknown = error.originalError;
    cause instanceof Error;
    cause = (cause as GraphQLError).originalError
  ) {
    if ((cause as Partial<GraphQLError>).extensions !== error.extensions) break;
    if (!isGraphQLError(cause)) return {};
  }
  // A validation rule may report a plain Error.
  return error.extensions ?? {};
}

/** By tag too, since a library may bring its own copy of graphql. */
export function isGraphQLError(error: unknown): error is GraphQLError {
  return (
    error instanceof GraphQLError ||
    (error instanceof Error && Object.prototype.toString.call(error) === '[object GraphQLError]')
  );
}

function layersOf(error: unknown): unknown[] {
  const layers = [error];
  for (let layer = error; isWrapper(layer); layer = layer.originalError) layers.push(layer.originalError);
  return layers;
}

/** It says nothing that its `originalError` does not. */
function isWrapper(error: unknown): error is GraphQLError {
  if (!isGraphQLError(error) || error.originalError?.message !== error.message) return false;
  const { path, extensions, originalError } = error;
  return (
    path !== undefined ||
    Object.keys(extensions).length === 0 ||
    extensions === (originalError as GraphQLError).extensions
  );
}
