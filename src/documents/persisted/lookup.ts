import type { Location } from '../../files/find.js';
import { isRecord, type MaybePromise } from '../../values/guards.js';
import { andThen, attempt } from '../../values/promises.js';
import { ByteCache } from '../../values/byte-cache.js';
import type { Params } from '../params.js';
import { badRequest, requestError, type RequestError } from '../../errors/request-error.js';
import type { DocumentCache } from '../cache.js';
import { AudienceGate } from './audience-gate.js';
import { loadManifest, sha256 } from './manifest.js';
import { hasSameDefinitions } from './same-definitions.js';

type FoundText = MaybePromise<string | null | undefined>;

/** Where automatic persisted queries are kept, by their SHA-256 hash, after `<audience>:` for a named audience. */
export interface PersistedStore {
  get(hash: string): FoundText;
  set(hash: string, query: string): unknown;
}

export interface PersistedOptions {
  /** A manifest (Apollo's, or Relay's id-to-text map), the path of one, or a function from id to text. */
  readonly documents?: ((id: string) => FoundText) | Location | object;
  /** Refuses every operation that is not in `documents`. */
  readonly only?: boolean;
  /** Automatic persisted queries: `true` keeps them in memory, or give a store. */
  readonly automatic?: boolean | { readonly store?: PersistedStore; readonly maxBytes?: number };
}

export interface FoundQuery {
  readonly text: string;
  /** To be called once the text has proved valid. */
  readonly register?: () => MaybePromise<unknown>;
}

const DEFAULT_STORE_BYTES = 16 * 1024 * 1024;
const HASH = /^[0-9a-f]{64}$/;
// A cached "not found" would outlive the registration that follows it.
const UNCACHED = { headers: { 'cache-control': 'no-store' } };

/** Finds the text that a request stands for. */
export class QueryLookup {
  readonly #find: ((id: string) => FoundText) | undefined;
  readonly #only: boolean;
  readonly #store: PersistedStore | undefined;
  readonly #maxBytes: number;
  readonly #gate: AudienceGate;
  readonly #onStoreError: (error: unknown) => undefined;

  constructor({ documents, only = false, automatic }: PersistedOptions, log: (error: unknown) => void) {
    const { store, maxBytes = DEFAULT_STORE_BYTES } = typeof automatic === 'object' ? automatic : {};
    this.#find = documents === undefined ? undefined : finderOf(documents);
    this.#only = only;
    this.#maxBytes = maxBytes;
    this.#store = automatic ? (store ?? memoryStore(maxBytes)) : undefined;
    this.#gate = new AudienceGate(log);
    // The store is only a cache: when it fails, the client sends the text and is still served.
    this.#onStoreError = (error) => {
      log(error);
      return undefined;
    };
  }

  find(
    { query, documentId, otherIds, persistedQuery }: Params,
    audience: string | undefined,
    { checks }: DocumentCache,
  ): MaybePromise<FoundQuery> {
    const isOn = this.#find !== undefined || this.#store !== undefined;
    if (!isOn && query !== undefined) return { text: query };
    const hash = hashOf(persistedQuery);
    if ((documentId ?? hash ?? otherIds[0]) === undefined) return this.#fromText(query, undefined, audience);
    if (!isOn) throw requestError('PERSISTED_QUERY_NOT_SUPPORTED', 'PersistedQueryNotSupported', UNCACHED);
    // An `id` beside a text may be only the client's number for the request.
    if (query !== undefined && !this.#only) return this.#fromText(query, hash, audience);

    const listed = (id: string | undefined): FoundText =>
      id === undefined
        ? undefined
        : andThen(this.#find?.(id), (text) =>
            typeof text === 'string' &&
            (query === undefined || hasSameDefinitions(query, text)) &&
            this.#gate.admits(id, text, audience, checks)
              ? text
              : undefined,
          );
    const found = firstText([
      () => listed(documentId),
      () => listed(hash),
      () => this.#stored(hash, audience),
      ...otherIds.map((id) => () => listed(id)),
    ]);
    return andThen(found, (text) => {
      if (typeof text === 'string') return { text };
      if (query !== undefined) throw required();
      throw requestError('PERSISTED_QUERY_NOT_FOUND', 'PersistedQueryNotFound', UNCACHED);
    });
  }

  #stored(hash: string | undefined, audience: string | undefined): FoundText {
    if (hash === undefined || !HASH.test(hash)) return undefined;
    return attempt(() => this.#store?.get(keyOf(hash, audience)), this.#onStoreError);
  }

  #fromText(text: string | undefined, hash: string | undefined, audience: string | undefined): FoundQuery {
    if (text === undefined) throw badRequest('The request has no "query".');
    if (this.#only) throw required();
    const store = this.#store;
    if (!store || hash === undefined) return { text };
    if (sha256(text) !== hash) {
      throw requestError('PERSISTED_QUERY_HASH_MISMATCH', 'The sha256Hash is not the hash of the query.', {
        status: 400,
      });
    }
    if (bytesOf(text) > this.#maxBytes) return { text };
    return {
      text,
      register: () => attempt(() => store.set(keyOf(hash, audience), text), this.#onStoreError),
    };
  }
}

function firstText(sources: readonly (() => FoundText)[], from = 0): FoundText {
  const source = sources[from];
  return (
    source && andThen(source(), (text) => (typeof text === 'string' ? text : firstText(sources, from + 1)))
  );
}

/** One audience's text may name what is hidden from another, and an error would quote it. */
function keyOf(hash: string, audience: string | undefined): string {
  return audience === undefined ? hash : `${audience}:${hash}`;
}

function required(): RequestError {
  return requestError('PERSISTED_QUERY_REQUIRED', 'Only persisted operations are accepted (persisted.only).');
}

function hashOf(persisted: unknown): string | undefined {
  if (persisted === undefined || persisted === null) return undefined;
  if (!isRecord(persisted) || persisted.version !== 1 || typeof persisted.sha256Hash !== 'string') {
    throw badRequest('"extensions.persistedQuery" must have version 1 and a "sha256Hash".');
  }
  return persisted.sha256Hash;
}

function finderOf(documents: NonNullable<PersistedOptions['documents']>): (id: string) => FoundText {
  if (typeof documents === 'function') return documents as (id: string) => FoundText;
  const manifest = loadManifest(documents);
  return (id) => manifest.get(id) ?? manifest.get(id.startsWith('sha256:') ? id.slice(7) : `sha256:${id}`);
}

function bytesOf(text: string): number {
  return 200 + text.length * 2;
}

function memoryStore(maxBytes: number): PersistedStore {
  const cache = new ByteCache<string>(maxBytes);
  return {
    get: (hash) => cache.get(hash),
    // A copy, since a string cut from a request would keep all of that request alive.
    set: (hash, text) => cache.set(hash, structuredClone(text), bytesOf(text)),
  };
}
