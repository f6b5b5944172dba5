import { getOrCreate } from '../../plugin.js';
import { SharedCounters, type Counter } from './shared-counters.js';
import type { RateLimitCharge, RateLimitStore } from './store.js';

const MOST_COUNTERS = 100_000;
const SWEEP_MS = 1000;

/** The counters of all limits with one `max` and window. */
interface Group {
  /** In the order in which their windows end. */
  readonly own: Map<string, Counter>;
  shared?: SharedCounters | undefined;
}

interface Found {
  readonly charge: RateLimitCharge;
  readonly group: Group;
  readonly counter: Counter;
  /** Set if the counter is a shared one. */
  readonly place?: number;
}

/**
 * No counter is dropped before its window ends, or a flood of new keys would reset it. The keys for which
 * there is no room share counters instead.
 */
export class MemoryStore implements RateLimitStore {
  readonly #groups = new Map<string, Group>();
  #size = 0;
  #sweptAt = 0;

  charge(charges: readonly RateLimitCharge[]): number {
    const now = Date.now();
    if (Math.abs(now - this.#sweptAt) >= SWEEP_MS) this.#sweep(now);
    const found = charges.map((charge) => this.#find(charge, now));
    let waitMs = 0;
    for (const { charge, counter } of found)
      if (counter.used + charge.amount > charge.max) waitMs = Math.max(waitMs, counter.endsAt - now);
    if (waitMs === 0) for (const one of found) this.#add(one);
    return waitMs;
  }

  #find(charge: RateLimitCharge, now: number): Found {
    const { key, max, windowMs } = charge;
    const group = getOrCreate(this.#groups, `${max} ${windowMs}`, (): Group => ({ own: new Map() }));
    const own = group.own.get(key);
    if (own && own.endsAt > now) return { charge, group, counter: own };
    if (own) this.#remove(group, key);

    const fresh = { used: 0, endsAt: now + windowMs };
    const isFull = this.#size >= MOST_COUNTERS;
    if (isFull) group.shared ??= new SharedCounters();
    if (!group.shared) return { charge, group, counter: fresh };
    // Even if there is room again, since this key may be one that the shared counter has counted.
    const place = group.shared.placeOf(key);
    const shared = group.shared.read(place);
    if (shared.endsAt > now) return { charge, group, counter: shared, place };
    return { charge, group, counter: fresh, ...(isFull && { place }) };
  }

  #add({ charge, group, counter, place }: Found): void {
    if (charge.amount === 0) return;
    const isNew = counter.used === 0;
    counter.used += charge.amount;
    if (place !== undefined) group.shared!.write(place, counter);
    else if (isNew) {
      group.own.set(charge.key, counter);
      this.#size++;
    }
  }

  #remove(group: Group, key: string): void {
    group.own.delete(key);
    this.#size--;
  }

  #sweep(now: number): void {
    this.#sweptAt = now;
    for (const group of this.#groups.values()) {
      for (const [key, { endsAt }] of group.own) {
        if (endsAt > now) break;
        this.#remove(group, key);
      }
      if (group.shared && group.shared.endsAt <= now) group.shared = undefined;
    }
  }
}
