import { GraphQLError, type GraphQLResolveInfo } from 'graphql';
import { markDeliberate } from '../../errors/intent.js';
import { handleStrayPromises } from '../../errors/stray-promises.js';
import { isAsyncIterable, isIterableObject } from '../../values/guards.js';
import { attempt, ignore, ignoreRejections } from '../../values/promises.js';
import { pauseList } from './paused-list.js';
import { joinList, Pending, resume, toPromise } from './pending.js';
import { depthOf, type ListPlan, type Path } from './plan.js';
import type { Run } from './run.js';
import { GRAPHQL } from '../../graphql/version.js';

type CompleteItem = (item: unknown, path: Path) => unknown;

/** A list that is not an array. It is paid for item by item, as it may never end. */
export function completeIterable(
  run: Run,
  plan: ListPlan,
  list: unknown,
  path: Path,
  info: GraphQLResolveInfo | undefined,
  completeItem: CompleteItem,
): unknown {
  const results: unknown[] = [];
  const pay = (item: unknown): unknown => {
    handleStrayPromises([item], depthOf(plan));
    run.spend(plan.price);
    return item;
  };
  const complete = (item: unknown): unknown =>
    completeItem(pay(item), { prev: path, key: results.length, typename: undefined });
  if (GRAPHQL.readsAsyncLists && isAsyncIterable(list)) {
    return resume(
      run,
      new Pending(run),
      readAsync(run, list, results, complete),
      (items) => items,
      0,
      0,
      false,
    );
  }
  if (!isIterableObject(list)) {
    const { parentType, definition } = plan.field;
    throw new GraphQLError(
      `Expected Iterable, but did not find one for field "${parentType.name}.${definition.name}".`,
    );
  }
  handleStrayPromises(list, depthOf(plan));
  const items = markingThrows(list);
  // Once the list must pause, the rest is only read, since an iterator cannot be kept open safely.
  let pausedAt: number | undefined;
  const take = (item: unknown): void => {
    if (run.mustPause(plan)) pausedAt ??= results.length;
    results.push(pausedAt === undefined ? complete(item) : pay(item));
  };
  if (GRAPHQL.drainsIterators) readAndDrain(run, plan, items, take);
  else for (const item of items) take(item);
  if (pausedAt !== undefined) return pauseList(run, plan, results, results, pausedAt, path, info);
  return results.some((item) => item instanceof Pending) ? joinList(run, results) : results;
}

function* markingThrows(list: Iterable<unknown>): Generator {
  try {
    yield* list;
  } catch (error) {
    throw markDeliberate(error);
  }
}

/** After a failure graphql 17 does not close the iterator, but reads it to its end for stray promises. */
function readAndDrain(
  run: Run,
  plan: ListPlan,
  iterator: Iterator<unknown>,
  take: (item: unknown) => void,
): void {
  try {
    for (let step = iterator.next(); !step.done; step = iterator.next()) take(step.value);
  } catch (error) {
    void attempt(() => {
      for (let step = iterator.next(); !step.done; step = iterator.next()) {
        handleStrayPromises([step.value], depthOf(plan));
        run.spend(plan.price);
      }
    }, ignore);
    throw error;
  }
}

async function readAsync(
  run: Run,
  list: AsyncIterable<unknown>,
  results: unknown[],
  complete: (item: unknown) => unknown,
): Promise<unknown[]> {
  const iterator = list[Symbol.asyncIterator]();
  const next = (): Promise<IteratorResult<unknown>> => {
    const step = Promise.resolve(iterator.next());
    step.catch(markDeliberate);
    return step;
  };
  try {
    for (let step = await next(); !step.done; step = await next()) {
      if (run.isOver) throw new Error('Aborted!');
      const item = complete(step.value);
      results.push(item instanceof Pending ? toPromise(run, item) : item);
      ignoreRejections(results.slice(-1));
    }
  } catch (error) {
    void attempt<unknown>(() => iterator.return?.(), ignore);
    throw error;
  }
  return results.some((item) => item instanceof Promise) ? Promise.all(results) : results;
}
