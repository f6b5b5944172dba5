// Runs a plan without generating code, for an operation that may never come again. It does what
// emit-execution.ts would emit, the general way.
import { defaultFieldResolver } from 'graphql';
import { handleStrayPromises } from '../../errors/stray-promises.js';
import type { Args } from '../../graphql/types.js';
import { GRAPHQL, TICKS } from '../../graphql/version.js';
import { abandonObject, asError, completeMember, completePosition, type Info } from './complete.js';
import { pauseList, type PausedList } from './paused-list.js';
import { Join, joinList, Pending } from './pending.js';
import {
  depthOf,
  isTypename,
  type FieldPlan,
  type ListPlan,
  type ObjectPlan,
  type Path,
  type Plan,
} from './plan.js';
import type { Run } from './run.js';

export const NO_MEMBERS = Object.freeze(Object.create(null) as Record<string, unknown>);

export function makeWalkable({ objects, lists }: Plan): void {
  for (const object of objects) object.execute = walkObject as ObjectPlan['execute'];
  for (const list of lists) list.complete = walkList as ListPlan['complete'];
}

export function resolveField(
  run: Run,
  field: FieldPlan,
  source: unknown,
  parentPath: Path | undefined,
): unknown {
  const path = { prev: parentPath, key: field.key, typename: field.parentType.name };
  const info = run.info(field, path);
  let value: unknown;
  try {
    run.step();
    const args = field.definition.args.length > 0 ? run.coerceArguments(field) : noArguments();
    const resolve = field.resolve ?? defaultFieldResolver;
    value = resolve(source, args, run.context, info);
  } catch (error) {
    value = asError(error);
  }
  return completePosition(run, field.value, value, path, info);
}

function noArguments(): Args {
  return GRAPHQL.hasBareArguments ? (Object.create(null) as Args) : {};
}

function walkObject(this: ObjectPlan, run: Run, source: unknown, path: Path | undefined): unknown {
  const result: Record<string, unknown> = {};
  let isWaiting = false;
  try {
    for (const field of this.fields) {
      const value = walkField(run, field, source, path);
      // Assigned plainly, this key would set the prototype.
      if (field.key === '__proto__')
        Object.defineProperty(result, field.key, { writable: true, enumerable: true, configurable: true });
      result[field.key] = value;
      isWaiting ||= value instanceof Pending;
    }
  } catch (error) {
    return abandonObject(run, error, Object.values(result));
  }
  if (!isWaiting) return result;
  const join = new Join(run, result, TICKS.object);
  for (const { key } of this.fields) if (result[key] instanceof Pending) join.add(result[key], key);
  return join;
}

function walkField(run: Run, field: FieldPlan, source: unknown, path: Path | undefined): unknown {
  if (isTypename(field)) return field.parentType.name;
  if (field.resolve) return resolveField(run, field, source, path);
  const isObject = (typeof source === 'object' && source !== null) || typeof source === 'function';
  const parent = isObject ? (source as Record<string, unknown>) : NO_MEMBERS;
  let member: unknown;
  try {
    member = parent[field.definition.name];
  } catch (error) {
    member = asError(error);
  }
  return completeMember(run, field, parent, member, path);
}

function walkList(
  this: ListPlan,
  run: Run,
  items: readonly unknown[],
  listPath: Path,
  info: Info,
  paused?: PausedList,
): unknown {
  const results = paused?.slots ?? [];
  let index = paused?.position ?? 0;
  let isWaiting = false;
  try {
    if (!paused) run.spend(items.length * this.price);
    for (; index < items.length && !run.mustPause(this); index++) {
      const path = { prev: listPath, key: index, typename: undefined };
      const result = completePosition(run, this.item, items[index], path, info);
      isWaiting ||= result instanceof Pending;
      results[index] = result;
    }
  } catch (error) {
    handleStrayPromises(items, depthOf(this));
    throw error;
  }
  if (paused) return paused.reach(index);
  if (index < items.length) return pauseList(run, this, items, results, index, listPath, info);
  return isWaiting ? joinList(run, results) : results;
}
