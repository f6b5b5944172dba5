import { isRecord } from '../values/guards.js';
import { markDeliberate } from './intent.js';

/**
 * When a list is given up, nothing waits for the promises in it or in its inner lists, and one that failed
 * later would end the process. `depth` is how many lists lie within each other.
 */
export function handleStrayPromises(list: unknown, depth: number, seen?: Set<unknown>): void {
  if (depth === 0 || (!Array.isArray(list) && !(list instanceof Set))) return;
  // The same inner list may stand in a great many places.
  const visited = depth > 1 ? (seen ?? new Set()) : undefined;
  const handleInner = (inner: unknown): void => {
    if (visited && visited.size < visited.add(inner).size) handleStrayPromises(inner, depth - 1, visited);
  };
  for (const item of list as Iterable<unknown>) {
    if (typeof item !== 'object') continue;
    if (item instanceof Promise) item.then(visited && handleInner, markDeliberate);
    else if (item instanceof Error) markDeliberate(item);
    else handleInner(item);
  }
}

/** An iterator over a collection holds promises that were made already, unlike a generator. */
export function isCollectionIterator(list: object): list is Iterable<unknown> {
  return /^(Array|Set|Map) Iterator$/.test(
    String((list as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag]),
  );
}

/**
 * For rows that must wait for a later turn of the event loop. A promise in one of their properties may fail
 * before its field is reached, which would end the process. The first row tells which properties have one.
 */
export function handlePromisedMembers(rows: readonly unknown[], from: number): void {
  const first = rows[from];
  if (!isRecord(first)) return;
  for (const key of Object.keys(first).filter((name) => promiseAt(first, name) !== undefined)) {
    for (let index = from; index < rows.length; index++) promiseAt(rows[index], key)?.catch(markDeliberate);
  }
}

/** Reads no getter, which might start work that the query never asked for. */
function promiseAt(row: unknown, key: string): Promise<unknown> | undefined {
  const value: unknown = isRecord(row) && Object.getOwnPropertyDescriptor(row, key)?.value;
  return value instanceof Promise ? value : undefined;
}
