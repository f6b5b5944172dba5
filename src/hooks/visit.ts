import { isIterableObject, isObject, isThenable, type MaybePromise } from '../values/guards.js';
import { andThen } from '../values/promises.js';
import type { PluginRequest } from './operation.js';
import type { Plugin } from './plugin.js';

type Context = Record<PropertyKey, unknown>;
type Members = Record<PropertyKey, PropertyDescriptor | undefined>;

/**
 * One request's use of another server's context object. The first extends that object in place. Once a second
 * comes with the same object, each has a copy of its own.
 */
export class Visit {
  /** The server's object. */
  readonly given: Context;
  readonly req: unknown;
  /** What this request's resolvers get. */
  context: Context;
  readonly #plugins: readonly Plugin[];
  readonly #before: Members;
  readonly #added: Context = {};
  #headers: string | undefined;
  #expiresAt = Infinity;
  #ready: MaybePromise<unknown>;
  #hasLeft = false;
  /** Whether the next request came in the same `req` object. */
  #isOvertaken = false;

  constructor(given: Context, plugins: readonly Plugin[], isShared: boolean) {
    this.given = given;
    this.req = given.req;
    this.#plugins = isObject(this.req) ? plugins : [];
    this.#headers = headersOf(this.req);
    this.#before = Object.getOwnPropertyDescriptors(given);
    this.context = isShared ? this.#copy() : given;
  }

  get hasExpired(): boolean {
    return this.#expiresAt <= Date.now();
  }

  /** Whether the server's object still stands for this request. */
  get isCurrent(): boolean {
    return this.given.req === this.req && this.#hasOwnHeaders();
  }

  /** Runs the plugins' `context` hooks, once. */
  ready(): MaybePromise<unknown> {
    return (this.#ready ??= this.#plugins.reduce<MaybePromise<unknown>>(
      (earlier, plugin) => andThen(earlier, () => this.#run(plugin)),
      true,
    ));
  }

  /** Takes back what was added to the server's object, and goes on with a copy. */
  leave(): void {
    const { given } = this;
    this.#hasLeft = true;
    this.#isOvertaken = !this.#hasOwnHeaders();
    if (this.context !== given) return;
    this.context = this.#copy();
    for (const key of Reflect.ownKeys(this.#added)) {
      // The server may already have put the next request's own value there.
      if (given[key] !== this.#added[key]) continue;
      const before = Object.hasOwn(this.#before, key) ? this.#before[key] : undefined;
      if (before && 'value' in before) Object.defineProperty(given, key, before);
      else if (before || !Object.hasOwn(given, key)) given[key] = undefined;
      else Reflect.deleteProperty(given, key);
    }
  }

  #run(plugin: Plugin): MaybePromise<unknown> {
    const { req, context } = this;
    const { res, signal = new AbortController().signal } = context;
    const expireAt = (time: number): void => {
      this.#expiresAt = Math.min(this.#expiresAt, time);
    };
    const wasUnchanged = this.#hasOwnHeaders();
    const result = plugin.context?.({ req, res, signal, context, expireAt } as unknown as PluginRequest);
    // A hook may set a header for a later one, which does not make this another request.
    if (wasUnchanged) this.#headers = headersOf(req);
    return andThen(result, (added) => {
      if (isThenable(result) && (this.#isOvertaken || (this.#hasLeft && !this.#hasOwnHeaders())))
        throw new Error('The headers of "req" became another request\'s while a plugin was reading them.');
      Object.assign(this.#added, added);
      if (this.context === this.given) Object.assign(this.given, added);
      else defineAll(this.context, Object.getOwnPropertyDescriptors(added ?? {}));
      return true;
    });
  }

  #hasOwnHeaders(): boolean {
    return headersOf(this.req) === this.#headers;
  }

  #copy(): Context {
    const copy = Object.create(Object.getPrototypeOf(this.given) as object | null) as Context;
    defineAll(copy, this.#before);
    if (isObject(this.req)) defineAll(copy, { req: { value: this.req, enumerable: true } });
    defineAll(copy, Object.getOwnPropertyDescriptors(this.#added));
    return copy;
  }
}

/** Not by assignment, since a setter could write to something that requests share. */
function defineAll(target: Context, members: Members): void {
  for (const key of Reflect.ownKeys(members)) {
    const member = members[key]!;
    Object.defineProperty(target, key, {
      ...member,
      configurable: true,
      ...('value' in member && { writable: true }),
    });
  }
}

function headersOf(req: unknown): string | undefined {
  const headers = isObject(req) ? req.headers : undefined;
  return JSON.stringify(isIterableObject(headers) ? [...headers] : headers);
}
