import type { Claims } from './options.js';

const MOST_TOKENS = 2000;
const LONGEST_TOKEN = 4096;
/** A key that leaves the key set stops counting this much later. */
const KEPT_MS = 10_000;

/** Checking a signature costs several times a small request, and a client sends the same token again and again. */
export class VerifiedTokens {
  readonly #known = new Map<
    string,
    { readonly json: string; readonly from: number; readonly until: number }
  >();

  /** A copy, since a request may change its user. */
  get(token: string): Claims | undefined {
    const known = this.#known.get(token);
    const now = Date.now();
    return known && now >= known.from && now < known.until ? (JSON.parse(known.json) as Claims) : undefined;
  }

  add(token: string, claims: Claims): void {
    if (token.length > LONGEST_TOKEN) return;
    if (this.#known.size >= MOST_TOKENS) this.#known.clear();
    const from = Date.now();
    const until = Math.min(from + KEPT_MS, Math.floor(claims.exp ?? Infinity) * 1000);
    this.#known.set(token, { json: JSON.stringify(claims), from, until });
  }
}
