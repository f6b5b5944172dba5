import type { Visit } from './visit.js';

/** A subscription's event with its subscriber, for when the context no longer tells who that is. */
export class AddressedEvent {
  readonly visit: Visit;
  readonly payload: unknown;

  constructor(visit: Visit, payload: unknown) {
    this.visit = visit;
    this.payload = payload;
  }
}

/** Ends after the first event that comes once the credentials have expired. */
export function eventsFor(visit: Visit, stream: AsyncIterable<unknown>): AsyncIterableIterator<unknown> {
  const source = stream[Symbol.asyncIterator]();
  let hasEnded = false;
  const end = async (): Promise<IteratorResult<unknown>> => {
    const wasOpen = !hasEnded;
    hasEnded = true;
    if (wasOpen) await source.return?.();
    return { done: true, value: undefined };
  };
  // By hand, since a generator would hold back `return` until a pending read ends.
  const events: AsyncIterableIterator<unknown> = {
    async next() {
      if (hasEnded) return end();
      const step = await source.next();
      if (step.done) return step;
      const { hasExpired } = visit;
      if (hasExpired) await end();
      const isInPlace = !hasExpired && visit.context === visit.given && visit.isCurrent;
      return isInPlace ? step : { done: false, value: new AddressedEvent(visit, step.value) };
    },
    return: end,
    ...(source.throw && { throw: (error: unknown) => source.throw!(error) }),
    [Symbol.asyncIterator]: () => events,
  };
  return events;
}
