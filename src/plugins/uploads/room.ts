import { unavailable } from './refusals.js';

export interface Tenant {
  /** Bytes a millisecond so far. Undefined once it has arrived whole, when it is no longer turned out. */
  readonly speed: number | undefined;
  refuse(reason: Error): void;
}

/** Bytes that all uploads share. The slowest gives way, so that clients who trickle cannot keep others out. */
export class Room {
  readonly #capacity: number;
  readonly #held = new Map<Tenant, number>();
  #used = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  /** May refuse any tenant that is still arriving, this one included. One alone has only its own limits. */
  take(tenant: Tenant, bytes: number): void {
    this.#held.set(tenant, (this.#held.get(tenant) ?? 0) + bytes);
    this.#used += bytes;
    while (this.#used > this.#capacity && this.#held.size > 1 && this.#held.has(tenant)) {
      let slowest = tenant;
      for (const other of this.#held.keys())
        if ((other.speed ?? Infinity) < (slowest.speed ?? Infinity)) slowest = other;
      this.leave(slowest);
      slowest.refuse(unavailable('The server has no room for more uploads.'));
    }
  }

  leave(tenant: Tenant): void {
    this.#used -= this.#held.get(tenant) ?? 0;
    this.#held.delete(tenant);
  }
}
