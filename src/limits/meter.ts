import {
  defaultFieldResolver,
  getNamedType,
  getNullableType,
  isAbstractType,
  isCompositeType,
  isListType,
  isNonNullType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
} from 'graphql';
import { markDeliberate } from '../errors/intent.js';
import { scopeOf, type ExecutionScope } from '../graphql/execution-scope.js';
import { fieldsOf, objectTypesOf, type Field } from '../graphql/fields.js';
import { intercept } from '../graphql/thenables.js';
import { GRAPHQL } from '../graphql/version.js';
import type { Args, FieldResolver } from '../graphql/types.js';
import { isThenable } from '../values/guards.js';
import type { Budget } from './budget.js';
import { chargeList, chargeObject, gateOf, isLongList, noteLeaf, pauseBefore } from './charges.js';
import type { Widths } from './widths.js';

export interface MeteredScope extends ExecutionScope {
  readonly budget: Budget;
  readonly widths: Widths;
  /** What plugins add to each `info`. */
  readonly infoMembers: object | undefined;
}

export function meteredScope(budget: Budget, widths: Widths, infoMembers?: object): MeteredScope {
  return { owner: budget.owner, budget, widths, infoMembers };
}

/** The promises, closures and `info` that graphql-js keeps for a field that waits. */
const BYTES_PER_WAITING_FIELD = 1200;

const UNMETERED = Symbol('unmetered');
type Metered = FieldResolver & { [UNMETERED]?: { readonly resolve: FieldResolver | undefined } };

/** Makes every field of the schema pay into the budget of the request that runs it, and notes what users' functions throw. */
export function meterSchema(schema: GraphQLSchema): void {
  for (const type of objectTypesOf(schema)) {
    for (const field of fieldsOf(type)) {
      const resolve = unmeteredResolver(field);
      field.resolve = Object.assign(meter(resolve, field), { [UNMETERED]: { resolve } });
      if (type === schema.getSubscriptionType())
        field.subscribe = watched(field.subscribe ?? defaultFieldResolver, 3);
    }
    type.isTypeOf &&= watched(type.isTypeOf, 2);
  }
  for (const type of Object.values(schema.getTypeMap()).filter(isAbstractType))
    type.resolveType &&= watched(type.resolveType, 2);
}

/** The field's own resolver, or undefined if it reads its parent. */
export function unmeteredResolver(field: Field): FieldResolver | undefined {
  const own = (field.resolve as Metered | undefined)?.[UNMETERED];
  return own ? own.resolve : field.resolve;
}

function meter(own: FieldResolver | undefined, { type, args }: Field): FieldResolver {
  const resolve = own ?? defaultFieldResolver;
  const isComposite = isCompositeType(getNamedType(type));
  const charge = isListType(getNullableType(type))
    ? chargeList(type)
    : isComposite
      ? chargeObject
      : undefined;
  const isNullable = !isNonNullType(type);
  const mayBeSlow = own !== undefined || charge !== undefined || args.length > 0;

  const call = (
    parent: unknown,
    given: Args,
    context: unknown,
    info: GraphQLResolveInfo,
    scope: MeteredScope,
  ): unknown => {
    const { budget } = scope;
    let result: unknown;
    try {
      result = resolve(parent, given, context, info);
    } catch (error) {
      budget.countFailure();
      throw markDeliberate(error);
    }
    const width = isComposite ? scope.widths.of(info.fieldNodes) : 0;
    if (!isThenable(result)) {
      if (result instanceof Error || (!isNullable && (result === null || result === undefined)))
        budget.countFailure();
      if (!charge) return noteLeaf(result, budget);
      const pause = isLongList(result) && pauseBefore(result, budget);
      return pause ? pause.then(() => charge(result, width, budget)) : charge(result, width, budget);
    }

    budget.hold(BYTES_PER_WAITING_FIELD);
    const promise = Promise.resolve(result);
    // Beside graphql's own chain, whose timing must stay as it is.
    promise.then(charge ? undefined : (value) => noteLeaf(value, budget), (error: unknown) => {
      budget.countFailure();
      markDeliberate(error);
    });
    if (charge) return intercept(promise, (value) => charge(value, width, budget), gateOf(budget));
    // Once it is stopped, values that go on arriving must not pile up. graphql 17 is aborted instead.
    const unlessStopped = (value: unknown): unknown =>
      budget.stoppedBy ? (isNullable ? null : budget.halt) : value;
    return GRAPHQL.awaitsValues ? promise : intercept(promise, unlessStopped, () => undefined);
  };

  return (parent, given, context, info) => {
    const scope = scopeOf(info) as MeteredScope | undefined;
    if (!scope) return resolve(parent, given, context, info);
    const { budget, infoMembers } = scope;
    if (infoMembers) Object.assign(info, infoMembers);
    const isOverdue = mayBeSlow && budget.checkClock();
    if (!budget.step()) return isNullable ? null : budget.halt;
    if (!isOverdue || !budget.pace.isOverdue) return call(parent, given, context, info, scope);
    return budget.pause().then(() => call(parent, given, context, info, scope));
  };
}

/** For the functions that graphql calls beside resolvers. `infoIndex` is where they get `info`. */
function watched<Call extends unknown[], Result>(
  hook: (...call: Call) => Result,
  infoIndex: number,
): (...call: Call) => Result {
  return function (this: unknown, ...call) {
    const info = call[infoIndex] as GraphQLResolveInfo | undefined;
    const scope = info?.operation && (scopeOf(info) as MeteredScope | undefined);
    if (scope?.budget.stoppedBy) throw scope.budget.halt;
    if (scope?.infoMembers) Object.assign(info!, scope.infoMembers);
    try {
      const result = hook.apply(this, call);
      if (typeof result !== 'object') return result;
      markDeliberate(result);
      if (result instanceof Promise) result.then(markDeliberate, markDeliberate);
      return result;
    } catch (error) {
      throw markDeliberate(error);
    }
  };
}
