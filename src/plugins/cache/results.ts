import type { FormattedExecutionResult } from 'graphql';
import type { PluginOperation } from '../../index.js';
import { andThen, isRecord, toJson, type CacheableResult, type MaybePromise } from '../../plugin.js';
import type { Keys, Place } from './keys.js';
import type { Needs } from './needs.js';
import type { Plan } from './plan.js';
import type { Plans } from './plans.js';
import type { CacheEntry, CacheLookup, CacheStore } from './store.js';
import { recordsRead } from './tags.js';
import { headersOf, RunTimeHints, watchHeaders, watchResponse } from './watch.js';

export type Execute = () => MaybePromise<FormattedExecutionResult>;
type Answer = FormattedExecutionResult | CacheableResult;

export interface Settings {
  readonly store: Omit<CacheStore, 'read'> & { read(key: string): MaybePromise<CacheLookup | undefined> };
  readonly maxBytes: number;
  readonly publicWithCredentials: boolean;
  /** Where the resolvers behind a delegating transform leave their hints. It is not known for which request. */
  readonly delegated: RunTimeHints;
}

interface Query {
  readonly operation: PluginOperation;
  readonly execute: Execute;
  readonly plan: Plan;
  needs: Needs;
}

/** An execution that others wait for. It gives nothing if it fails, or if its answer turns out not to be for them. */
type Flight = Promise<CacheEntry | undefined>;

/** One that hangs must not hold up every later request. */
const LONGEST_FLIGHT_MS = 10_000;
/** A resolver that goes through all headers would let clients add names without end. */
const MOST_HEADERS = 32;
const CREDENTIALS = ['authorization', 'cookie', 'x-api-key'];

/** Answers the queries of one schema from the store, and fills it. */
export class Results {
  readonly plans: Plans;
  readonly #keys: Keys;
  readonly #settings: Settings;
  readonly #flights = new Map<string, Flight>();

  constructor(plans: Plans, keys: Keys, settings: Settings) {
    this.plans = plans;
    this.#keys = keys;
    this.#settings = settings;
  }

  answer(operation: PluginOperation, execute: Execute): MaybePromise<Answer> {
    const plan = this.plans.of(operation);
    if (plan.needs.maxAge === 0) return execute();
    const query = { operation, execute, plan, needs: this.plans.needsFor(plan, operation) };
    return andThen(this.#placeOf(query), (place) => this.#lookUp(query, place));
  }

  #placeOf({ operation, plan, needs }: Query): MaybePromise<Place> {
    return this.#keys.placeOf(this.plans.idOf(operation), operation, plan, needs);
  }

  #lookUp(query: Query, place: Place): MaybePromise<Answer> {
    if (place.key === undefined) return this.#execute(query, place);
    return andThen(this.#settings.store.read(place.key), (found) => {
      if (!found) return this.#execute(query, place);
      const { entry, stamp } = found;
      if (entry && Date.now() - entry.madeAt < Math.min(entry.maxAge, query.needs.maxAge) * 1000)
        return this.#answerOf(entry, query, place);
      // With the stamp, so that nobody is given a result that began before an eviction which they came after.
      const flight = this.#flights.get(`${stamp} ${place.key}`);
      if (!flight) return this.#lead(query, place, stamp);
      return flight.then((made) => (made ? this.#answerOf(made, query, place) : this.#execute(query, place)));
    });
  }

  async #lead(query: Query, place: Place, stamp: CacheLookup['stamp']): Promise<Answer> {
    const { store, maxBytes } = this.#settings;
    const name = `${stamp} ${place.key}`;
    let land!: (entry?: CacheEntry) => void;
    const flight: Flight = new Promise((resolve) => (land = resolve));
    const end = (): void => {
      land();
      clearTimeout(timer);
      if (this.#flights.get(name) === flight) this.#flights.delete(name);
    };
    const timer = setTimeout(end, LONGEST_FLIGHT_MS).unref();
    this.#flights.set(name, flight);
    let written: MaybePromise<void> | undefined;
    try {
      return await this.#execute(query, place, (key, entry, data) => {
        land(key === place.key ? entry : undefined);
        // One result must not push out most others.
        if (entry.json.length > maxBytes / 4) return;
        const records = recordsRead(query.plan, data, query.operation);
        for (const type of query.needs.types) records.add(type);
        written = store.write(key, { ...entry, tags: records.heldTags, stamp, maxBytes });
      });
    } finally {
      // Until the store has it, whoever misses it finds the flight.
      void andThen(written, end);
    }
  }

  /** Watches the execution, which may show that its answer belongs under another key, or under none. */
  #execute(
    query: Query,
    expected: Place,
    keep?: (key: string, entry: CacheEntry, data: unknown) => void,
  ): MaybePromise<Answer> {
    const { operation, plan } = query;
    const { delegated } = this.#settings;
    const [madeAt, delegatedCount, knownHeaders] = [Date.now(), delegated.count, new Set(plan.headers)];
    const [hints, read, hasSetOwn] = [new RunTimeHints(), watchHeaders(operation), watchResponse(operation)];
    operation.addToInfo({ cacheControl: hints.cacheControl });
    return andThen(query.execute(), (result) => {
      if (delegated.count > delegatedCount)
        hints.restrict({ maxAge: delegated.maxAge, scope: delegated.isPrivate ? 'PRIVATE' : undefined });
      if (result.errors || hints.maxAge === 0) return result;
      const entry = { json: bytesOf(result), madeAt, maxAge: Math.min(query.needs.maxAge, hints.maxAge) };
      const isOwn = hasSetOwn();
      const isPrivate = query.needs.isPrivate || hints.isPrivate || isOwn;
      const unknown = isPrivate ? [...read].filter((name) => !knownHeaders.has(name)) : [];
      const isStorable =
        query.needs.isStorable && !isOwn && plan.headers.size + unknown.length <= MOST_HEADERS;
      if (isStorable) for (const name of unknown) plan.headers.add(name);
      plan.mayBePrivate ||= hints.isPrivate;
      const isAsExpected =
        isPrivate === query.needs.isPrivate && isStorable === query.needs.isStorable && unknown.length === 0;
      query.needs = { ...query.needs, isPrivate, isStorable };
      return andThen(isAsExpected ? expected : this.#placeOf(query), (place) => {
        if (place.key !== undefined) keep?.(place.key, entry, result.data);
        return this.#answerOf(entry, query, { ...place, vary: [...new Set([...place.vary, ...unknown])] });
      });
    });
  }

  #answerOf(
    { json, madeAt, maxAge }: CacheEntry,
    { operation, needs }: Query,
    place: Place,
  ): CacheableResult {
    const now = Date.now();
    const age = Math.max(0, Math.floor((now - madeAt) / 1000));
    const { context, audience, req } = operation;
    const user = isRecord(context) ? context.user : undefined;
    // A shared cache cannot tell audiences apart.
    const isOwn = place.isPrivate || audience !== undefined;
    const expiry = isOwn && isRecord(user) ? user.exp : undefined;
    // Not even a browser may serve it to an expired token.
    const allowed =
      typeof expiry === 'number' ? age + Math.max(0, Math.floor(expiry - now / 1000)) : Infinity;
    // `public` would let a CDN give it to those whom a check in front of the endpoint turns away.
    const isPrivate =
      isOwn ||
      (!this.#settings.publicWithCredentials &&
        (Boolean(user) || CREDENTIALS.some((name) => headersOf(req)[name])));
    const vary = place.vary.filter((name) => !isPrivate || (name !== 'authorization' && name !== 'cookie'));
    return { json, age, maxAge: Math.min(maxAge, needs.maxAge, allowed), isPrivate, vary };
  }
}

/** In memory of its own, since a slice of Node's pool would keep the whole pool alive. */
function bytesOf(result: FormattedExecutionResult): Buffer {
  const text = toJson(result);
  const bytes = Buffer.allocUnsafeSlow(Buffer.byteLength(text));
  bytes.write(text);
  return bytes;
}
