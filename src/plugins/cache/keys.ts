import { print } from 'graphql';
import type { Guard, PluginOperation } from '../../index.js';
import { andThen, attempt, getOrCreate, isRecord, type Build, type MaybePromise } from '../../plugin.js';
import type { Needs } from './needs.js';
import type { Plan } from './plan.js';
import { digestOf, exactTextOf } from './text.js';
import { headersOf, watchHeaders } from './watch.js';

const LONGEST_PLAIN = 100;
/** These differ between two tokens of one user, and say nothing of what that user may see. */
const PASSING_CLAIMS: unknown[] = ['exp', 'iat', 'nbf', 'jti'];

/** Headers that browsers and proxies send by themselves, and that say nothing of who is asking. */
const IMPERSONAL =
  /^(accept.*|cache-control|connection|content-.*|dnt|forwarded|host|if-.*|origin|pragma|priority|referer|sec-.*|te|user-agent|via|x-forwarded-.*|x-real-ip)$/;

type Part = (context: unknown) => unknown;

export interface KeySettings {
  readonly session: Part | undefined;
  readonly key: Part | undefined;
  /** Names of headers, in lower case. */
  readonly vary: readonly string[];
}

/** Under which key one request's answer is kept, and with whom it may be shared. */
export interface Place {
  /** Undefined if it must not be stored. */
  readonly key: string | undefined;
  readonly isPrivate: boolean;
  /** The headers that decide the key, as far as they are known. */
  readonly vary: readonly string[];
}

/** Makes the keys of one endpoint. Whatever is in doubt gets none. */
export class Keys {
  readonly #settings: KeySettings;
  readonly #build: Build;
  readonly #parts: readonly Part[];
  readonly #fingerprints = new Map<Guard, string>();

  constructor(settings: KeySettings, build: Build) {
    this.#settings = settings;
    this.#build = build;
    this.#parts = [settings.key, ...build.cacheKeyParts].filter((part) => typeof part === 'function');
  }

  placeOf(id: string, operation: PluginOperation, plan: Plan, needs: Needs): MaybePromise<Place> {
    const { session, vary } = this.#settings;
    const { context, req } = operation;
    const mayBePrivate = needs.isPrivate || plan.mayBePrivate;
    if (!mayBePrivate && this.#parts.length === 0)
      return { key: keyOf(id, operation, vary, []), isPrivate: false, vary };

    const read = watchHeaders(operation);
    return andThen(mayBePrivate ? session?.(context) : undefined, (who) => {
      const isKnown = isSession(who);
      const isOwn = needs.isPrivate || isKnown;
      const isStorable = needs.isStorable && (isKnown || !needs.isPrivate);
      return andThen(isStorable ? this.#partsFor(needs.guards, context) : undefined, (parts) => {
        const headers = isOwn ? [...vary, ...plan.headers] : vary;
        const key =
          parts && keyOf(id, operation, headers, isOwn ? [who, userKeyOf(context), ...parts] : parts);
        const named = [...new Set([...headers, ...read])];
        // What `context` has read is not known, so an HTTP cache must allow for any header that may have been.
        const isUnexplained = this.#parts.length > 0 && named.length === 0;
        const suspects =
          isOwn && req.method !== 'POST'
            ? Object.keys(headersOf(req)).filter((name) => !IMPERSONAL.test(name))
            : [];
        const all = [...new Set([...named, ...suspects])];
        return {
          key,
          isPrivate: isOwn || this.#parts.length > 0,
          vary: isUnexplained || (isKnown && all.length === 0) ? ['*'] : all,
        };
      });
    });
  }

  /** Undefined if a guard refuses this caller or cannot say what it depends on. The execution then has the last word. */
  #partsFor(guards: readonly Guard[], context: unknown): MaybePromise<unknown[] | undefined> {
    const parts: unknown[] = [];
    const add = (earlier: MaybePromise<unknown>, make: () => unknown): MaybePromise<unknown> =>
      andThen(earlier, () => andThen(make(), (part) => parts.push(part)));
    const ofGuards = (): MaybePromise<unknown> => {
      this.#build.guards.demand(guards, context);
      parts.push(
        ...guards.map((guard) => getOrCreate(this.#fingerprints, guard, () => fingerprintOf(guard))),
      );
      return guards.map((guard) => () => guard.cacheKey!(context)).reduce(add, undefined);
    };
    const own = this.#parts
      .map((part) => () => andThen(part(context), (value) => value ?? null))
      .reduce(add, undefined);
    return andThen(own, () =>
      attempt(
        () => andThen(ofGuards(), () => (parts.includes(undefined) ? undefined : parts)),
        () => undefined,
      ),
    );
  }
}

function keyOf(
  id: string,
  { variables, sentVariables, req }: PluginOperation,
  headers: readonly string[],
  parts: readonly unknown[],
): string | undefined {
  // A custom scalar may have been parsed to an instance, which the JSON that it came from still tells apart.
  const text = exactTextOf(variables) ?? exactTextOf([sentVariables]);
  if (text === undefined) return undefined;
  if (headers.length + parts.length === 0 && text.length <= LONGEST_PLAIN) return `${id}:${text}`;
  const more = exactTextOf([parts, headers.map((name) => [name, headersOf(req)[name]])]);
  // A session's id must not show in a store.
  return more && `${id}#${digestOf(text + more)}`;
}

/** Goes beside the session, since its user's roles may change while it lasts. */
function userKeyOf(context: unknown): unknown {
  const user = isRecord(context) ? context.user : undefined;
  if (!isRecord(user) || ![null, Object.prototype].includes(Object.getPrototypeOf(user) as object))
    return user;
  return Reflect.ownKeys(user).flatMap((name) =>
    PASSING_CLAIMS.includes(name) ? [] : [name, Reflect.get(user, name)],
  );
}

function fingerprintOf({ fingerprint, node, allowsCaller, allowsCall, around }: Guard): string {
  return digestOf(`${fingerprint ?? [allowsCaller, allowsCall, around].join()} ${node ? print(node) : ''}`);
}

function isSession(session: unknown): boolean {
  if (!session && session !== 0) return false;
  if (['string', 'number', 'bigint'].includes(typeof session)) return true;
  throw new TypeError(
    `cache({ session }) must give a string, a number or nothing, but gave ${typeof session}.`,
  );
}
