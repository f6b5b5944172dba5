import { messageOf, type MaybePromise } from '../../plugin.js';
import type { CacheLookup, CacheStore, CacheWrite } from './store.js';

const PATIENCE_MS = 500;
const PAUSE_MS = 1000;

/** A store that may fail or hang. Requests go on without it, and no eviction is lost while the process lives. */
export class GuardedStore {
  readonly #store: CacheStore;
  /** The tags that the store has yet to evict. Until it has, this process does not read from it. */
  readonly #owed = new Set<number>();
  #willRetry = false;
  #isDown = false;

  constructor(store: CacheStore) {
    this.#store = store;
  }

  /** Undefined while the store is bypassed. */
  read(key: string): MaybePromise<CacheLookup | undefined> {
    return this.#isDown ? undefined : this.#try(() => this.#store.read(key));
  }

  async write(key: string, entry: CacheWrite): Promise<void> {
    if (!this.#isDown) await this.#try(() => this.#store.write(key, entry));
  }

  async evict(tags: readonly number[]): Promise<void> {
    if (this.#isDown || !(await this.#tryEvicting(tags))) for (const tag of tags) this.#owed.add(tag);
  }

  /** A last try, since other replicas would serve what is owed. */
  async close(): Promise<void> {
    if (this.#owed.size > 0) await this.#tryEvicting([...this.#owed]);
  }

  #tryEvicting(tags: readonly number[]): Promise<boolean | undefined> {
    return this.#try(async () => (await this.#store.evict(tags), true));
  }

  async #try<T>(work: () => MaybePromise<T>): Promise<T | undefined> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_resolve, reject) => {
      // After the sockets are read, since it may be this process that was held up.
      timer = setTimeout(
        () => setImmediate(() => reject(new Error(`It did not answer within ${PATIENCE_MS} ms.`))),
        PATIENCE_MS,
      );
    });
    try {
      return await Promise.race([late, (async () => work())()]);
    } catch (error) {
      this.#goDown(error);
      return undefined;
    } finally {
      clearTimeout(timer);
    }
  }

  #goDown(error: unknown): void {
    if (!this.#isDown)
      console.error('%s', `graphfold: The cache is bypassed until its store is back. ${messageOf(error)}`);
    this.#isDown = true;
    if (!this.#willRetry) setTimeout(() => void this.#recover(), PAUSE_MS).unref();
    this.#willRetry = true;
  }

  async #recover(): Promise<void> {
    this.#willRetry = false;
    do {
      const tags = [...this.#owed];
      this.#owed.clear();
      if (await this.#tryEvicting(tags)) continue;
      for (const tag of tags) this.#owed.add(tag);
      return;
    } while (this.#owed.size > 0);
    this.#isDown = false;
  }
}
