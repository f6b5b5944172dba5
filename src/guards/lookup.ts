// What holds for a part, given all that was said of it in earlier schemas.
import type { Guard } from './guard.js';
import type { Trace } from './traces.js';

/** Its own, and those of its interfaces, which come first. */
export function guardsOn({ past }: Trace): Guard[] {
  return past.toReversed().flatMap(({ inherited, guards }) => [...inherited.flatMap(guardsOn), ...guards]);
}

/** For a field, also those of its type. */
export function judgesOf(trace: Trace): Guard[] {
  return [...trace.past.flatMap(({ owner }) => (owner ? guardsOn(owner) : [])), ...guardsOn(trace)];
}

/** For a field, also what its type and the type that it returns touch. */
export function touchedBy({ past }: Trace): Trace[] {
  return past
    .flatMap((trace) => [trace, ...(trace.owner?.past ?? []), ...(trace.returned?.past ?? [])])
    .flatMap(({ touched }) => [...touched]);
}
