// Every way in which graphfold acts differently on graphql 16 and 17, and the releases that it is proven on.
import { versionInfo } from 'graphql';

/**
 * The compiler and the validation walker mirror graphql's internals. The differential tests have passed on
 * these minor releases. On a later one, each is used only if it passes a self-check at start-up.
 */
const PROVEN_MINOR: Partial<Record<number, number>> = { 16: 15, 17: 1 };

export const IS_PROVEN = versionInfo.minor <= (PROVEN_MINOR[versionInfo.major] ?? -1);

/** For this folder alone. Everything else asks `GRAPHQL` for the very behaviour that it depends on. */
export const IS_17 = versionInfo.major >= 17;

/** What the installed graphql does. */
export const GRAPHQL = {
  hasIncrementalDelivery: IS_17,
  /** Otherwise defaults are coerced when the schema is built, before its scalars and enums are bound. */
  coercesDefaultsLate: IS_17,
  /** Variables travel with the text that they came from. */
  recordsVariableSources: IS_17,
  /** Arguments have no prototype. */
  hasBareArguments: IS_17,
  /** `info` has `getAbortSignal` and `getAsyncHelpers`. */
  hasInfoHelpers: IS_17,
  takesAbortSignal: IS_17,
  hasTracingChannels: IS_17,
  /** A list field may give an async iterable. */
  readsAsyncLists: IS_17,
  /** After a failure an iterator is not closed, but read to its end for stray promises. */
  drainsIterators: IS_17,
  /** It awaits a promised value, where 16 calls `then` on it and goes on with what that returns. */
  awaitsValues: IS_17,
  /** When a non-null item fails at once, the promises of the other items are left unhandled. */
  abandonsListItems: !IS_17,
  /** When a non-null field fails at once, it first waits for the earlier fields that are under way. */
  waitsForSiblings: !IS_17,
  /** What is still under way is dropped once there is a result. */
  dropsLateWork: IS_17,
  /** It has a message of its own for a `resolveType` that gives a type instead of its name. */
  explainsTypeObjects: !IS_17,
  /** The method that turns a resolver's value into a scalar's or enum's result. */
  serializeMethod: IS_17 ? 'coerceOutputValue' : 'serialize',
  /** The one that turns a variable's value into a resolver's. */
  parseMethod: IS_17 ? 'coerceInputValue' : 'parseValue',
} as const;

/** How many microtask ticks graphql's promise chains take. */
export const TICKS = {
  /** From a resolver's promise to its position, when the value completes at once. */
  direct: IS_17 ? 0 : 1,
  /** From a pending completion to its position, when that completion followed a promise. */
  afterPromise: IS_17 ? 1 : 2,
  /** From any other pending completion to whatever waits for it. */
  link: 1,
  list: 1,
  object: 2,
} as const;
