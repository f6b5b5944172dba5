import type * as Jose from 'jose';
import type { Claims, KeyTimes } from './options.js';

export type Verify = (token: string) => Promise<Claims>;

/** In seconds. */
const USUAL_TIMES = { refresh: 600, newKey: 30, outage: 3600 };
const BACK_OFF_MS = { first: 1000, longest: 60_000 };

export function codeOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code);
}

/** Checks tokens against the keys at a URL, and goes on with the last ones for a while if their server is down. */
export class KeyServer {
  readonly #jose: typeof Jose;
  readonly #demands: Jose.JWTVerifyOptions;
  readonly #keys: ReturnType<typeof Jose.createRemoteJWKSet>;
  readonly #times: typeof USUAL_TIMES;
  #fetchedAt = -Infinity;
  #fetching: Promise<void> | undefined;
  /** Set while the server is down. */
  #outage: { readonly error: unknown; readonly waitMs: number; readonly retryAt: number } | undefined;

  constructor(url: URL, jose: typeof Jose, demands: Jose.JWTVerifyOptions, times: KeyTimes = {}) {
    this.#jose = jose;
    this.#demands = demands;
    const { refresh = USUAL_TIMES.refresh, newKey = USUAL_TIMES.newKey, outage = USUAL_TIMES.outage } = times;
    this.#times = { refresh, newKey, outage };
    // The library would drop its keys when they are due, so it is told to fetch only when it is asked to.
    this.#keys = jose.createRemoteJWKSet(url, { cacheMaxAge: Infinity, cooldownDuration: Infinity });
  }

  readonly verify: Verify = async (token) => {
    const { refresh, newKey, outage } = this.#times;
    if (this.#age >= refresh) {
      // During an outage no request waits for another attempt while the old keys still count.
      const mayGoOn = this.#outage !== undefined && this.#age < refresh + outage;
      await (mayGoOn ? void this.#fetch() : this.#fetch());
      if (this.#outage && this.#age >= refresh + outage) throw this.#outage.error;
    }
    try {
      return await this.#tryEachKey(token);
    } catch (error) {
      if (!this.#mayBeNewKey(error, token) || this.#age < newKey) throw error;
      await this.#fetch();
      if (this.#outage) throw this.#outage.error;
      return this.#tryEachKey(token);
    }
  };

  /** The seconds since the keys were fetched. */
  get #age(): number {
    return (Date.now() - this.#fetchedAt) / 1000;
  }

  /** Never rejects. */
  #fetch(): Promise<void> | undefined {
    if (this.#outage && Date.now() < this.#outage.retryAt) return undefined;
    const succeed = (): void => {
      this.#fetchedAt = Date.now();
      this.#outage = this.#fetching = undefined;
    };
    const fail = (error: unknown): void => {
      if (!this.#outage && this.#fetchedAt > 0)
        console.error(
          '%s',
          `graphfold: The key server has failed, so its last keys are used for a while. ${String(error)}`,
        );
      const waitMs = Math.min((this.#outage?.waitMs ?? BACK_OFF_MS.first / 2) * 2, BACK_OFF_MS.longest);
      this.#outage = { error, waitMs, retryAt: Date.now() + waitMs };
      this.#fetching = undefined;
    };
    return (this.#fetching ??= this.#keys.reload().then(succeed, fail));
  }

  /** Without a `kid`, a wrong signature is the only sign of a new key. */
  #mayBeNewKey(error: unknown, token: string): boolean {
    const { errors, decodeProtectedHeader } = this.#jose;
    return (
      error instanceof errors.JWKSNoMatchingKey ||
      (error instanceof errors.JWSSignatureVerificationFailed &&
        decodeProtectedHeader(token).kid === undefined)
    );
  }

  /** A token without `kid` may be signed with any of the keys. */
  async #tryEachKey(token: string): Promise<Claims> {
    const jose = this.#jose;
    try {
      return (await jose.jwtVerify(token, this.#keys, this.#demands)).payload;
    } catch (error) {
      if (!(error instanceof jose.errors.JWKSMultipleMatchingKeys)) throw error;
      for await (const key of error) {
        try {
          return (await jose.jwtVerify(token, key, this.#demands)).payload;
        } catch (failure) {
          // The claims are judged only once the signature fits, so no other key would help.
          if (codeOf(failure).startsWith('ERR_JWT')) throw failure;
        }
      }
      throw new jose.errors.JWSSignatureVerificationFailed();
    }
  }
}
