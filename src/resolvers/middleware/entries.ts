import type { Report } from '../../diagnostics/report.js';
import { describeValue } from '../../values/describe.js';
import { isRecord } from '../../values/guards.js';
import type { Contribution } from '../load/sources.js';
import type { Origin } from '../load/origin.js';
import type { Middleware } from '../types.js';
import type { Role } from './roles.js';

/** One function around a field. */
export interface Link {
  readonly run: Middleware;
  /** Such as `@upper` or `the middleware "Query.*"`. */
  readonly label: string;
  readonly role: Role | undefined;
}

export interface Entry {
  readonly key: string;
  readonly value: unknown;
  readonly origin: Origin;
}

/** The entries of every `middleware` or `directives` object, in the order of the contributions. */
export function entriesOf(
  contributions: readonly Contribution[],
  part: 'middleware' | 'directives',
  report: Report,
): Entry[] {
  const seen = new Set<unknown>([undefined]);
  return contributions.flatMap(({ [part]: map, origin }) => {
    // An index module may pass on the same object.
    if (seen.has(map)) return [];
    seen.add(map);
    if (isRecord(map)) return Object.entries(map).map(([key, value]) => ({ key, value, origin }));
    report.error(`"${part}", in ${origin.label}, must be an object, but is ${describeValue(map)}.`, [
      origin.placeOf(part),
    ]);
    return [];
  });
}
