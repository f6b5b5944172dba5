import type { Report } from '../../diagnostics/report.js';
import { getOrCreate } from '../../values/collections.js';
import type { Origin } from '../load/origin.js';

/** The member under which a scalar's functions are kept, as they are bound all together. */
export const WHOLE_TYPE = '';

export interface Binding {
  /** A field's `{ resolve, subscribe }`, a hook such as `__resolveType`, a scalar's functions or an enum's value. */
  readonly value: unknown;
  readonly origin: Origin;
  /** What the user wrote, by which the same resolver is known when an index module passes it on. */
  readonly identity: readonly unknown[];
}

/** The one checked resolver map: at most one binding for each member of each type. */
export class Bindings {
  readonly types = new Map<string, Map<string, Binding>>();
  readonly #written = new Set<unknown>();
  readonly #report: Report;

  constructor(report: Report) {
    this.#report = report;
  }

  has(typeName: string, member: string): boolean {
    const members = this.types.get(typeName);
    return members !== undefined && (members.has(member) || members.has(WHOLE_TYPE));
  }

  /** Whether this very function, or `{ resolve, subscribe }`, is bound to some field. */
  uses(resolver: unknown): boolean {
    return this.#written.has(resolver);
  }

  add(typeName: string, member: string, binding: Binding): void {
    const members = getOrCreate(this.types, typeName, () => new Map<string, Binding>());
    const earlier = members.get(member);
    this.#written.add(binding.identity[0]);
    if (!earlier) {
      members.set(member, binding);
    } else if (earlier.identity.some((part, index) => !Object.is(part, binding.identity[index]))) {
      const keys = member === WHOLE_TYPE ? [typeName] : [typeName, member];
      this.#report.error(
        `${keys.join('.')} has two resolvers, in ${earlier.origin.label} and ${binding.origin.label}.`,
        [earlier.origin.placeOf(...keys), binding.origin.placeOf(...keys)],
        [earlier, binding].some(({ origin }) => /(^|[\\/])index\.\w+$/.test(origin.label))
          ? 'If the index wraps the other, as with a guard, point "resolvers" at the index alone. Otherwise keep one.'
          : 'Keep one.',
      );
    }
  }
}
