// The general way to complete a value. Generated code does the common cases itself, and comes here for the
// rest: promises, errors, nulls, methods and iterables.
import { locatedError, type GraphQLResolveInfo } from 'graphql';
import { markDeliberate } from '../../errors/intent.js';
import {
  handlePromisedMembers,
  handleStrayPromises,
  isCollectionIterator,
} from '../../errors/stray-promises.js';
import { inspect } from '../../graphql/inspect.js';
import type { Args } from '../../graphql/types.js';
import { isIterableObject, isThenable } from '../../values/guards.js';
import { completeIterable } from './complete-iterable.js';
import { completeAbstract, completeObject } from './complete-object.js';
import { Doomed, joinList, Pending, PendingPosition, resume } from './pending.js';
import { depthOf, type FieldPlan, type LeafPlan, type ListPlan, type Path, type ValuePlan } from './plan.js';
import type { Run } from './run.js';
import { GRAPHQL, TICKS } from '../../graphql/version.js';
import { boundOf } from '../../limits/response-size.js';

/** Undefined where nothing below a field needs it. */
export type Info = GraphQLResolveInfo | undefined;

type BranchPlan = Exclude<ValuePlan, LeafPlan>;

/** Its cell, closures and `info`, and a share of what the resolver's own promise holds. */
const BYTES_PER_WAITING_FIELD = 600;

const SERIALIZE = GRAPHQL.serializeMethod;

/** Completes what a field resolved to, or a list item. Gives a value, `null` or a `Pending`, or throws. */
export function completePosition(run: Run, plan: ValuePlan, value: unknown, path: Path, info: Info): unknown {
  try {
    if (isThenable(value)) return completePromised(run, plan, value, path, info);
    const completed = completeValue(run, plan, value, path, info);
    return completed instanceof Pending ? watch(run, plan, completed, path) : completed;
  } catch (error) {
    return run.fail(plan, error, path);
  }
}

export function watch(run: Run, plan: ValuePlan, completion: Pending, path: Path): Pending {
  return new PendingPosition(run, plan, path).follow(completion, TICKS.link);
}

function completePromised(
  run: Run,
  plan: ValuePlan,
  value: PromiseLike<unknown>,
  path: Path,
  info: Info,
): Pending {
  run.budget?.hold(BYTES_PER_WAITING_FIELD);
  if (GRAPHQL.awaitsValues && run.budget && plan.price > 0)
    return completePrepaid(run, plan, value, path, info);
  // What `resume` does, with one closure and one context fewer, as every async resolver comes here.
  const cell = new PendingPosition(run, plan, path);
  Promise.resolve(value).then(
    (resolved) => {
      let completed: unknown;
      try {
        if (run.isOver) throw new Error('Aborted!');
        completed = completeValue(run, plan, resolved, path, info);
      } catch (error) {
        return cell.settle(error, true, TICKS.direct);
      }
      if (completed instanceof Pending) cell.follow(completed, TICKS.afterPromise);
      else cell.settle(completed, false, TICKS.direct);
    },
    (error: unknown) => cell.settle(markDeliberate(error), true, TICKS.direct),
  );
  return cell;
}

/** On graphql 17 the other path pays for a promised value in a tick of its own, even if it is then dropped. */
function completePrepaid(
  run: Run,
  plan: ValuePlan,
  value: PromiseLike<unknown>,
  path: Path,
  info: Info,
): Pending {
  let deposit = 0;
  const promise = Promise.resolve(value).then((resolved) => {
    handleStrayPromises(resolved, depthOf(plan));
    const isItem = typeof path.key === 'number';
    if (plan.kind === 'list') deposit = Array.isArray(resolved) && !isItem ? resolved.length * plan.price : 0;
    else deposit = resolved === null || resolved === undefined || resolved instanceof Error ? 0 : plan.price;
    run.spend(deposit);
    return resolved;
  });
  const next = (resolved: unknown): unknown => {
    run.spend(-deposit);
    return completeValue(run, plan, resolved, path, info);
  };
  return resume(run, new PendingPosition(run, plan, path), promise, next, TICKS.direct, TICKS.afterPromise);
}

function completeValue(run: Run, plan: ValuePlan, value: unknown, path: Path, info: Info): unknown {
  if (value instanceof Error) throw markDeliberate(value);
  if (value === null || value === undefined) {
    if (!plan.isNonNull) return null;
    const { parentType, definition } = plan.field;
    throw new Error(`Cannot return null for non-nullable field ${parentType.name}.${definition.name}.`);
  }
  if (plan.kind === 'leaf') return completeLeaf(run, plan, value);
  if (!run.budget?.pace.isOverdue) return completeBranch(run, plan, value, path, info);
  const pausesItself = plan.kind === 'list' && run.mustPause(plan);
  return (pausesItself ? completeBranch : completeLater)(run, plan, value, path, info);
}

/** A function of its own, since a closure costs its whole function an allocation at every call. */
function completeLater(run: Run, plan: BranchPlan, value: unknown, path: Path, info: Info): unknown {
  handleStrayPromises(value, depthOf(plan));
  handlePromisedMembers([value], 0);
  return resume(
    run,
    new Pending(run),
    run.budget!.pause(),
    () => completeBranch(run, plan, value, path, info),
    0,
    0,
  );
}

function completeBranch(run: Run, plan: BranchPlan, value: unknown, path: Path, info: Info): unknown {
  switch (plan.kind) {
    case 'list':
      return Array.isArray(value)
        ? plan.complete(run, value, path, info)
        : completeOtherList(run, plan, value, path, info);
    case 'object':
      run.spend(plan.price);
      return completeObject(run, plan.object, value, path, info);
    case 'abstract':
      run.spend(plan.price);
      return completeAbstract(run, plan, value, path, info!);
  }
}

function completeOtherList(run: Run, plan: ListPlan, value: unknown, path: Path, info: Info): unknown {
  if (isIterableObject(value) && isCollectionIterator(value))
    return plan.complete(run, [...value], path, info);
  return completeIterable(run, plan, value, path, info, (item, at) =>
    completePosition(run, plan.item, item, at, info),
  );
}

function completeLeaf(run: Run, plan: LeafPlan, value: unknown): unknown {
  // The values of resolvers that had started go on arriving, and must not pile up.
  if (run.budget?.stoppedBy) return null;
  const type = plan.type as unknown as Record<typeof SERIALIZE, (value: unknown) => unknown>;
  return completeSerialized(run, plan, value, type[SERIALIZE](value));
}

export function completeSerialized(
  run: Run,
  { type }: LeafPlan,
  value: unknown,
  serialized: unknown,
): unknown {
  // graphql-js waits for a scalar that serializes asynchronously, though it does not promise to.
  if (serialized instanceof Promise)
    return resume(run, new Pending(run), serialized, (settled) => settled, 0, 0, false);
  if (typeof serialized === 'string') run.budget?.addText(serialized.length);
  else if (run.budget && typeof serialized === 'object') {
    const bytes = boundOf(serialized, 0);
    run.budget.opaqueBytes += bytes;
    if (bytes === Infinity) run.budget.holdUnmeasured();
  }
  if (serialized !== null && serialized !== undefined) return serialized;
  throw new Error(
    `Expected \`${inspect(type)}.${SERIALIZE}(${inspect(value)})\` to return non-nullable value, returned: ${inspect(serialized)}`,
  );
}

/** A returned `Error` fails a field just as a thrown one does, so whatever is thrown can go on as its value. */
export function asError(thrown: unknown): unknown {
  return thrown instanceof Error ? thrown : locatedError(thrown, undefined).originalError;
}

type Methods = Record<string, (args: Args, context: unknown, info: Info) => unknown>;

/** Goes on from the `member` that a field without a resolver has read from its parent. */
export function completeMember(
  run: Run,
  field: FieldPlan,
  source: unknown,
  member: unknown,
  parentPath: Path | undefined,
): unknown {
  const path = { prev: parentPath, key: field.key, typename: field.parentType.name };
  const isMethod = typeof member === 'function';
  const info = isMethod || field.value.kind !== 'leaf' ? run.info(field, path) : undefined;
  let value = member;
  try {
    run.step();
    if (isMethod)
      value = (source as Methods)[field.definition.name]!(
        GRAPHQL.hasBareArguments ? (Object.create(null) as Args) : {},
        run.context,
        info,
      );
  } catch (error) {
    value = asError(error);
  }
  return completePosition(run, field.value, value, path, info);
}

/** A non-null field failed at once. graphql 16 first waits for the earlier fields that are under way. */
export function abandonObject(run: Run, error: unknown, members: readonly unknown[]): Pending {
  const waiting = members.filter((member) => member instanceof Pending);
  if (!GRAPHQL.waitsForSiblings || waiting.length === 0 || run.budget?.stoppedBy) throw error;
  return new Doomed(run, error).follow(joinList(run, waiting, TICKS.object), TICKS.link);
}
