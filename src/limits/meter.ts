import {
  defaultFieldResolver,
  getNamedType,
  getNullableType,
  isCompositeType,
  isListType,
  isNonNullType,
  type GraphQLOutputType,
  type GraphQLSchema,
} from 'graphql';
import { scopeOf, type ExecutionScope } from '../graphql/execution-scope.js';
import { fieldsOf, objectTypesOf, type Field } from '../graphql/fields.js';
import type { FieldResolver } from '../graphql/types.js';
import { isAsyncIterable, isIterableObject, isThenable } from '../values/guards.js';
import { ignoreRejections } from '../values/promises.js';
import { guardListItem, intercept } from '../graphql/thenables.js';
import type { Budget } from './budget.js';
import type { Widths } from './widths.js';
import { GRAPHQL } from '../graphql/version.js';

export interface MeteredScope extends ExecutionScope {
  readonly budget: Budget;
  readonly widths: Widths;
}

/** Pays for a resolved value, and returns what graphql should complete in its place. */
type Charge = (value: unknown, width: number, budget: Budget) => unknown;

const LONG_LIST = 100;
const UNMETERED = Symbol('unmetered');
type Metered = FieldResolver & { [UNMETERED]?: { readonly resolve: FieldResolver | undefined } };

/** Makes every field of the schema pay into the budget of the request that runs it. */
export function meterSchema(schema: GraphQLSchema): void {
  for (const type of objectTypesOf(schema)) {
    for (const field of fieldsOf(type)) {
      const resolve = unmeteredResolver(field);
      field.resolve = Object.assign(meter(resolve ?? defaultFieldResolver, field.type), {
        [UNMETERED]: { resolve },
      });
    }
  }
}

/** The field's own resolver, or undefined if it reads its parent. */
export function unmeteredResolver(field: Field): FieldResolver | undefined {
  const own = (field.resolve as Metered | undefined)?.[UNMETERED];
  return own ? own.resolve : field.resolve;
}

function meter(resolve: FieldResolver, type: GraphQLOutputType): FieldResolver {
  const isComposite = isCompositeType(getNamedType(type));
  const charge = isListType(getNullableType(type))
    ? chargeList(type)
    : isComposite
      ? chargeObject
      : undefined;
  const isNullable = !isNonNullType(type);
  return (parent, args, context, info) => {
    const scope = scopeOf(info) as MeteredScope | undefined;
    if (!scope) return resolve(parent, args, context, info);
    const { budget } = scope;
    if (!budget.step()) return isNullable ? null : budget.halt;
    let result: unknown;
    try {
      result = resolve(parent, args, context, info);
    } catch (error) {
      budget.countFailure();
      throw error;
    }
    if (result instanceof Error || (!isNullable && (result === null || result === undefined)))
      budget.countFailure();
    if (!charge) return isThenable(result) ? Promise.resolve(result) : result;
    const width = isComposite ? scope.widths.of(info.fieldNodes) : 0;
    return isThenable(result)
      ? intercept(result, (value) => charge(value, width, budget))
      : charge(result, width, budget);
  };
}

const chargeObject: Charge = (value, width, budget) =>
  value === null || value === undefined || value instanceof Error || budget.spend(width)
    ? value
    : budget.halt;

function chargeList(type: GraphQLOutputType): Charge {
  const itemType = (getNullableType(type) as { ofType: GraphQLOutputType }).ofType;
  const chargeItem = isListType(getNullableType(itemType)) ? whenReached(chargeList(itemType)) : undefined;
  const needsGuard = GRAPHQL.abandonsListItems && isNonNullType(itemType);
  const isLeaf = !isCompositeType(getNamedType(itemType));

  return (list, width, budget) => {
    const price = chargeItem ? 1 : 1 + width;
    // Whatever happens to the response, a promise that the list holds must not fail unhandled.
    if (Array.isArray(list)) ignoreRejections(list);
    const prepare = (item: unknown): unknown => {
      const prepared = isThenable(item)
        ? intercept(item, chargeItem && ((inner) => chargeItem(inner, width, budget)))
        : chargeItem
          ? chargeItem(item, width, budget)
          : item;
      return needsGuard ? guardListItem(prepared) : prepared;
    };
    if (Array.isArray(list)) {
      if (!budget.spend(list.length * price)) return budget.halt;
      // Promised inner lists are watched only once they are reached, as on the compiled path.
      if (list.length > LONG_LIST || chargeItem) return untilAbandoned(list, prepare, budget);
      const isPlain = (isLeaf || !needsGuard || list.length < 2) && !list.some(isThenable);
      return isPlain ? list : Array.from(list, prepare);
    }
    // Anything else is paid for item by item, as it may never end.
    const take = (item: unknown): unknown => {
      if (!budget.spend(price)) throw budget.halt;
      return prepare(item);
    };
    if (list instanceof Error) return list;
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
function* untilAbandoned(
  items: readonly unknown[],
  map: (item: unknown) => unknown,
  budget: Budget,
): Generator {
  for (const item of items) {
    if (budget.stoppedBy) return;
    yield map(item);
  }
}

function* mapItems(items: Iterable<unknown>, map: (item: unknown) => unknown): Generator {
  for (const item of items) yield map(item);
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
          const step = await iterator.next();
          return step.done ? step : { value: map(step.value) };
        },
        return: async () => (await iterator.return?.()) ?? { done: true, value: undefined },
      };
    },
  };
}
