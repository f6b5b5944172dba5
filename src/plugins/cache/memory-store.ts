import type { CacheEntry, CacheLookup, CacheStore, CacheWrite } from './store.js';
import { TAG_COUNT } from './tags.js';

/** The objects of an entry, with its place in the map and its ETag. */
const OVERHEAD_BYTES = 700;

interface Held extends CacheEntry {
  readonly tags: readonly number[];
  readonly bytes: number;
  /** None of its tags had been evicted at this stamp. */
  soundAt: number;
  wasUsed: boolean;
}

/** An eviction only notes its time for each tag, so there is no index that could grow. */
export class MemoryStore implements CacheStore {
  /** The oldest first. One that has been read gets a second chance. */
  readonly #entries = new Map<string, Held>();
  #evictedAt: Float64Array | undefined;
  #stamp = 0;
  #bytes = 0;

  read(key: string): CacheLookup {
    const entry = this.#entries.get(key);
    if (entry && this.#isSound(entry.tags, entry.soundAt)) {
      entry.soundAt = this.#stamp;
      entry.wasUsed = true;
      return { stamp: this.#stamp, entry };
    }
    this.#remove(key);
    return { stamp: this.#stamp };
  }

  write(key: string, { json, madeAt, maxAge, tags, stamp, maxBytes }: CacheWrite): void {
    const bytes = json.length + 2 * key.length + 8 * tags.length + OVERHEAD_BYTES;
    if (bytes > maxBytes || !this.#isSound(tags, stamp as number)) return;
    this.#remove(key);
    for (const [oldKey, old] of this.#entries) {
      if (this.#bytes + bytes <= maxBytes) break;
      this.#remove(oldKey);
      if (old.wasUsed) this.#add(oldKey, old);
    }
    this.#add(key, { json, madeAt, maxAge, tags, bytes, soundAt: this.#stamp, wasUsed: false });
  }

  evict(tags: readonly number[]): void {
    this.#evictedAt ??= new Float64Array(TAG_COUNT);
    this.#stamp++;
    for (const tag of tags) this.#evictedAt[tag] = this.#stamp;
  }

  #isSound(tags: readonly number[], since: number): boolean {
    return since === this.#stamp || tags.every((tag) => this.#evictedAt![tag]! <= since);
  }

  #add(key: string, entry: Held): void {
    entry.wasUsed = false;
    this.#entries.set(key, entry);
    this.#bytes += entry.bytes;
  }

  #remove(key: string): void {
    this.#bytes -= this.#entries.get(key)?.bytes ?? 0;
    this.#entries.delete(key);
  }
}
