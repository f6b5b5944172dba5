interface Entry<V> {
  readonly value: V;
  bytes: number;
  wasUsed: boolean;
}

/**
 * A cache bounded in bytes. The oldest entry goes first, but one that was read gets a second round. That
 * comes close to least-recently-used, and a hit costs only one lookup.
 */
export class ByteCache<V> {
  readonly #entries = new Map<string, Entry<V>>();
  readonly #maxBytes: number;
  #bytes = 0;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  get(key: string): V | undefined {
    const entry = this.#entries.get(key);
    if (!entry) return undefined;
    entry.wasUsed = true;
    return entry.value;
  }

  set(key: string, value: V, bytes: number): void {
    if (bytes > this.#maxBytes) return;
    this.#bytes += bytes - (this.#entries.get(key)?.bytes ?? 0);
    this.#entries.set(key, { value, bytes, wasUsed: true });
    this.#evict();
  }

  /** Accounts for memory that an entry has taken on since it was stored. */
  grow(key: string, bytes: number): void {
    const entry = this.#entries.get(key);
    if (!entry) return;
    entry.bytes += bytes;
    this.#bytes += bytes;
    this.#evict();
  }

  #evict(): void {
    for (const [key, entry] of this.#entries) {
      if (this.#bytes <= this.#maxBytes) return;
      this.#entries.delete(key);
      if (entry.wasUsed) this.#entries.set(key, { ...entry, wasUsed: false });
      else this.#bytes -= entry.bytes;
    }
  }
}
