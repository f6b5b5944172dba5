import type { FormattedExecutionResult, GraphQLSchema } from 'graphql';
import type { PluginOperation } from '../../index.js';
import {
  andThen,
  getOrCreate,
  isRecord,
  toJson,
  type CacheableResult,
  type MaybePromise,
} from '../../plugin.js';
import type { Marks } from './hints.js';
import { hasInputMarks, inputMarksOf } from './input-marks.js';
import { keyOf, standingOf } from './keys.js';
import type { Plan } from './plan.js';
import type { Plans } from './plans.js';
import type { CacheEntry, CacheLookup, CacheStore } from './store.js';
import { recordsRead } from './tags.js';

export type Execute = () => MaybePromise<FormattedExecutionResult>;
type Answer = FormattedExecutionResult | CacheableResult;

export interface Settings {
  readonly store: Omit<CacheStore, 'read'> & { read(key: string): MaybePromise<CacheLookup | undefined> };
  readonly session: ((context: unknown) => unknown) | undefined;
  readonly maxBytes: number;
}

interface Query {
  readonly operation: PluginOperation;
  readonly execute: Execute;
  readonly plan: Plan;
  readonly marks: readonly Marks[];
  readonly isPrivate: boolean;
}

/** An execution that others wait for. It gives nothing if it fails. */
type Flight = Promise<CacheEntry | undefined>;

/** One that hangs must not hold up every later request. */
const LONGEST_FLIGHT_MS = 10_000;

/** Answers queries from the store, and fills it. */
export class Results {
  readonly #settings: Settings;
  readonly #plans: Plans;
  readonly #flights = new Map<string, Flight>();
  readonly #hasInputMarks = new WeakMap<GraphQLSchema, boolean>();

  constructor(settings: Settings, plans: Plans) {
    this.#settings = settings;
    this.#plans = plans;
  }

  answer(operation: PluginOperation, execute: Execute): MaybePromise<Answer> {
    const plan = this.#plans.of(operation);
    if (plan.maxAge === 0) return execute();
    const { schema, context, variables } = operation;
    const isMarked =
      plan.withInputs.size > 0 && getOrCreate(this.#hasInputMarks, schema, () => hasInputMarks(schema));
    const marks = isMarked ? inputMarksOf(plan, operation) : [];
    const isPrivate = plan.isPrivate || marks.some((mark) => mark.isPrivate);
    const query = { operation, execute, plan, marks, isPrivate };
    const id = this.#plans.idOf(operation);
    if (!isPrivate) return this.#lookUp(query, keyOf(id, variables));
    return andThen(this.#settings.session?.(context), (session) =>
      this.#lookUp(
        query,
        isSession(session) ? keyOf(id, variables, [session, standingOf(context)]) : undefined,
      ),
    );
  }

  #lookUp(query: Query, key: string | undefined): MaybePromise<Answer> {
    if (key === undefined) return this.#execute(query);
    return andThen(this.#settings.store.read(key), (found) => {
      if (!found) return this.#execute(query);
      const { entry, stamp } = found;
      // The hints may have become stricter since another release stored it.
      if (entry && Date.now() - entry.madeAt < Math.min(entry.maxAge, query.plan.maxAge) * 1000)
        return answerOf(entry, query);
      // With the stamp, so that nobody is given a result that began before an eviction which they came after.
      const flight = this.#flights.get(`${stamp} ${key}`);
      if (!flight) return this.#lead(query, key, stamp);
      return flight.then((made) => (made ? answerOf(made, query) : this.#execute(query)));
    });
  }

  async #lead(query: Query, key: string, stamp: CacheLookup['stamp']): Promise<Answer> {
    const { store, maxBytes } = this.#settings;
    const name = `${stamp} ${key}`;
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
      return await this.#execute(query, (entry, data) => {
        land(entry);
        // One result must not push out most others.
        if (entry.json.length > maxBytes / 4) return;
        const records = recordsRead(query.plan, data, query.operation);
        for (const type of query.marks.flatMap(({ types = [] }) => types)) records.add(type);
        written = store.write(key, { ...entry, tags: records.heldTags, stamp, maxBytes });
      });
    } finally {
      // Until the store has it, whoever misses it finds the flight.
      void andThen(written, end);
    }
  }

  #execute(query: Query, keep?: (entry: CacheEntry, data: unknown) => void): MaybePromise<Answer> {
    const madeAt = Date.now();
    return andThen(query.execute(), (result) => {
      if (result.errors) return result;
      const entry = { json: bytesOf(result), madeAt, maxAge: query.plan.maxAge };
      keep?.(entry, result.data);
      return answerOf(entry, query);
    });
  }
}

function isSession(session: unknown): boolean {
  if (!session && session !== 0) return false;
  if (['string', 'number', 'bigint'].includes(typeof session)) return true;
  throw new TypeError(
    `cache({ session }) must give a string, a number or nothing, but gave ${typeof session}.`,
  );
}

function answerOf(
  { json, madeAt, maxAge }: CacheEntry,
  { operation, plan, isPrivate }: Query,
): CacheableResult {
  const now = Date.now();
  const age = Math.max(0, Math.floor((now - madeAt) / 1000));
  const { context, audience } = operation;
  // A shared cache cannot tell audiences apart.
  const isOwn = isPrivate || audience !== undefined;
  const expiry = isOwn && isRecord(context) && isRecord(context.user) ? context.user.exp : undefined;
  // Not even a browser may serve it to an expired token.
  const allowed = typeof expiry === 'number' ? age + Math.max(0, Math.floor(expiry - now / 1000)) : Infinity;
  return { json, age, maxAge: Math.min(maxAge, plan.maxAge, allowed), isPrivate: isOwn };
}

/** In memory of its own, since a slice of Node's pool would keep the whole pool alive. */
function bytesOf(result: FormattedExecutionResult): Buffer {
  const text = toJson(result);
  const bytes = Buffer.allocUnsafeSlow(Buffer.byteLength(text));
  bytes.write(text);
  return bytes;
}
