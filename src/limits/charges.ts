// How the values that resolvers give to graphql-js are paid for.
import {
  getNamedType,
  getNullableType,
  isCompositeType,
  isListType,
  isNonNullType,
  type GraphQLOutputType,
} from 'graphql';
import { markDeliberate } from '../errors/intent.js';
import {
  handlePromisedMembers,
  handleStrayPromises,
  isCollectionIterator,
} from '../errors/stray-promises.js';
import { listDepthOf } from '../graphql/fields.js';
import { guardListItem, intercept, type Gate } from '../graphql/thenables.js';
import { GRAPHQL } from '../graphql/version.js';
import { isAsyncIterable, isIterableObject, isPlainObject, isThenable } from '../values/guards.js';
import type { Budget } from './budget.js';
import { boundOf } from './response-size.js';

/** Pays for a resolved value, and returns what graphql should complete in its place. */
type Charge = (value: unknown, width: number, budget: Budget) => unknown;
type Prepare = (item: unknown, index: number) => unknown;

const LONG_LIST = { items: 100, values: 2000 };
const DEEPEST_LIST = 4;
/** From this many values, promised items may have to pause too. On graphql 17 that costs each a tick. */
const HEAVY_LIST_VALUES = 50_000;

export function gateOf(budget: Budget): Gate {
  return (value) => pauseBefore(value, budget);
}

export function isLongList(value: unknown): value is readonly unknown[] {
  return Array.isArray(value) && value.length > LONG_LIST.items;
}

/** Gives a promise if this value must wait before it is completed. Before a list, that is cheapest. */
export function pauseBefore(value: unknown, budget: Budget): Promise<void> | undefined {
  if (isLongList(value)) budget.look();
  if (!budget.checkClock()) return undefined;
  handleStrayPromises(value, DEEPEST_LIST);
  handlePromisedMembers(Array.isArray(value) ? value : [value], 0);
  return budget.pause();
}

export function noteLeaf(value: unknown, budget: Budget): unknown {
  if (typeof value === 'string') budget.addText(value.length);
  else if (typeof value === 'object' && value !== null) {
    markDeliberate(value);
    // A custom scalar's object may be of any size, which only the heap can tell.
    if ((Array.isArray(value) || isPlainObject(value)) && boundOf(value, 0) === Infinity)
      budget.holdUnmeasured();
    else budget.checkClock();
  }
  return value;
}

export const chargeObject: Charge = (value, width, budget) => {
  if (value instanceof Error) return markDeliberate(value);
  return value === null || value === undefined || budget.spend(width) ? value : budget.halt;
};

export function chargeList(type: GraphQLOutputType): Charge {
  const itemType = (getNullableType(type) as { ofType: GraphQLOutputType }).ofType;
  const chargeItem = isListType(getNullableType(itemType)) ? whenReached(chargeList(itemType)) : undefined;
  const needsGuard = GRAPHQL.abandonsListItems && isNonNullType(itemType);
  const isLeaf = !isCompositeType(getNamedType(itemType));
  const depth = listDepthOf(type);

  return (given, width, budget) => {
    if (given instanceof Error) return markDeliberate(given);
    const price = chargeItem ? 1 : 1 + width;
    const list =
      isIterableObject(given) && !Array.isArray(given) && isCollectionIterator(given) ? [...given] : given;
    const length = Array.isArray(list) ? list.length : 0;
    handleStrayPromises(list, depth);

    const prepare: Prepare = (resolved, index) => {
      const mustPause =
        (chargeItem !== undefined || !isLeaf) &&
        budget.checkClock() &&
        !budget.pace.excusesList(index, length);
      const item = mustPause ? pauseBefore(resolved, budget)!.then(() => resolved) : resolved;
      const prepared = isThenable(item)
        ? preparePromised(item)
        : chargeItem
          ? chargeItem(item, width, budget)
          : noteItem(item);
      return needsGuard ? guardListItem(prepared) : prepared;
    };
    const noteItem = (item: unknown): unknown => (isLeaf ? noteLeaf(item, budget) : markDeliberate(item));
    const preparePromised = (item: PromiseLike<unknown>): unknown => {
      const promise = Promise.resolve(item);
      promise.then(noteItem, markDeliberate);
      budget.hold(600);
      if (chargeItem) return intercept(promise, (inner) => chargeItem(inner, width, budget), gateOf(budget));
      return !isLeaf && length * price > HEAVY_LIST_VALUES
        ? intercept(promise, (value) => value, gateOf(budget))
        : promise;
    };

    if (Array.isArray(list)) {
      if (!budget.spend(length * price)) return budget.halt;
      // Promised inner lists are watched only once they are reached, as on the compiled path.
      if (length > LONG_LIST.items || length * price > LONG_LIST.values || chargeItem)
        return untilAbandoned(list, prepare, budget);
      if ((!isLeaf && needsGuard && length > 1) || list.some(isThenable)) return Array.from(list, prepare);
      if (isLeaf) list.forEach(noteItem);
      return list;
    }
    // Anything else is paid for item by item, as it may never end.
    const take = (item: unknown): unknown => {
      handleStrayPromises([item], depth);
      if (!budget.spend(price)) throw budget.halt;
      return prepare(item, 0);
    };
    if (GRAPHQL.readsAsyncLists && isAsyncIterable(list)) return mapAsyncItems(list, take);
    return isIterableObject(list) ? mapItems(list, take) : list;
  };
}

/** An inner list is paid for when graphql starts on it, which an earlier item's failure may prevent. */
function whenReached(charge: Charge): Charge {
  function* items(list: unknown, width: number, budget: Budget): Generator {
    const charged = charge(list, width, budget);
    if (charged instanceof Error) throw charged;
    yield* charged as Iterable<unknown>;
  }
  return (list, width, budget) => (Array.isArray(list) ? items : charge)(list, width, budget);
}

/** A long list is paid for, but completing the rest of it for an abandoned response could fill the heap. */
function* untilAbandoned(items: readonly unknown[], prepare: Prepare, budget: Budget): Generator {
  for (let index = 0; index < items.length && !budget.stoppedBy; index++) yield prepare(items[index], index);
}

function* mapItems(items: Iterable<unknown>, map: (item: unknown) => unknown): Generator {
  try {
    for (const item of items) yield map(item);
  } catch (error) {
    throw markDeliberate(error);
  }
}

/** By hand, since a generator would hold back `return` until a pending read ends. */
function mapAsyncItems(
  items: AsyncIterable<unknown>,
  map: (item: unknown) => unknown,
): AsyncIterable<unknown> {
  return {
    [Symbol.asyncIterator]() {
      const iterator = items[Symbol.asyncIterator]();
      return {
        async next() {
          try {
            const step = await iterator.next();
            return step.done ? step : { value: map(step.value) };
          } catch (error) {
            throw markDeliberate(error);
          }
        },
        return: async () => (await iterator.return?.()) ?? { done: true, value: undefined },
      };
    },
  };
}
