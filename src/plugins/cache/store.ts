import type { MaybePromise } from '../../plugin.js';

export interface CacheEntry {
  readonly json: Uint8Array;
  /** When its execution began, in milliseconds since 1970. */
  readonly madeAt: number;
  /** In seconds. */
  readonly maxAge: number;
}

export interface CacheLookup {
  /** Changes at each eviction. */
  readonly stamp: string | number;
  /** Unless one of its tags has been evicted. It may have expired. */
  readonly entry?: CacheEntry | undefined;
}

export interface CacheWrite extends CacheEntry {
  /** Whole numbers below 65,536. */
  readonly tags: readonly number[];
  /** What `read` gave before the execution began. If one of the tags has been evicted since, nothing is stored. */
  readonly stamp: string | number;
  /** The most that the store may hold in all. */
  readonly maxBytes: number;
}

/** Where results are kept. While it fails or is slow, the cache is bypassed. */
export interface CacheStore {
  read(key: string): MaybePromise<CacheLookup>;
  write(key: string, entry: CacheWrite): MaybePromise<void>;
  evict(tags: readonly number[]): MaybePromise<void>;
}
