import type { Problems } from '../../index.js';
import { andThen, importPeer, type MaybePromise } from '../../plugin.js';
import { codeOf, KeyServer, type Verify } from './key-server.js';
import { algorithmsOf, readKeys, type Keys } from './keys.js';
import type { Claims, JwtOptions } from './options.js';
import { unauthorized } from './request-token.js';
import { VerifiedTokens } from './verified-tokens.js';

const SHORTEST_SECRET = 32;
/** Failures of the key server, which say nothing about the token. */
const NOT_THE_TOKENS_FAULT = /^ERR_(JOSE_GENERIC|JWKS_TIMEOUT|JWKS_INVALID|JWK_INVALID)$/;

/** Checks the tokens of one issuer. */
export class BearerTokens {
  readonly options: JwtOptions;
  readonly keys: Keys;
  readonly #verified = new VerifiedTokens();
  #verify: Verify | undefined;

  constructor(options: JwtOptions) {
    this.options = options;
    this.keys = readKeys(options);
  }

  async prepare(problems: Problems): Promise<void> {
    const jose = await importPeer('"auth.jwt"', 'jose', () => import('jose'));
    const { algorithms, issuer, audience, requiredClaims = [], clockTolerance } = this.options;
    const demands = {
      algorithms: [...algorithms],
      issuer,
      audience: audience === false ? undefined : audience,
      requiredClaims: [...requiredClaims],
      clockTolerance,
    };
    const key = this.keys.checking;
    // Kept for a second endpoint, which shares the keys that are fetched already.
    this.#verify ??=
      key instanceof URL
        ? new KeyServer(key, jose, demands, this.options.jwksTimes).verify
        : async (token) => (await jose.jwtVerify(token, key, demands)).payload;
    this.#warn(problems);
  }

  /** Undefined if the token has expired. Any other bad token is refused. */
  userOf(token: string, expireAt: (time: number, hasExpired: boolean) => void): MaybePromise<unknown> {
    const noteExpiry = ({ exp }: Claims, hasExpired: boolean): void => {
      if (exp !== undefined) expireAt((exp + (this.options.clockTolerance ?? 0)) * 1000, hasExpired);
    };
    return andThen(this.#verified.get(token) ?? this.#claimsOf(token, noteExpiry), (claims) => {
      if (!claims) return undefined;
      noteExpiry(claims, false);
      return andThen(this.options.user ? this.options.user(claims) : claims, (user) => {
        if (!user) throw unauthorized('The token is not valid.');
        return user;
      });
    });
  }

  async #claimsOf(
    token: string,
    noteExpiry: (claims: Claims, hasExpired: boolean) => void,
  ): Promise<Claims | undefined> {
    try {
      const claims = await this.#verify!(token);
      this.#verified.add(token, claims);
      return claims;
    } catch (error) {
      const code = codeOf(error);
      const isJoseVerdict = /^ERR_(JW|JOSE)/.test(code) && !NOT_THE_TOKENS_FAULT.test(code);
      if (this.keys.checking instanceof URL && !isJoseVerdict) throw error;
      if (code !== 'ERR_JWT_EXPIRED') throw unauthorized('The token is not valid.');
      noteExpiry((error as { payload?: Claims }).payload ?? {}, true);
      return undefined;
    }
  }

  #warn(problems: Problems): void {
    const key = this.keys.checking;
    if (key instanceof URL) {
      if (this.options.audience !== undefined) return;
      return problems.warn(
        '"auth.jwt" has "jwksUrl" but no "audience", so a token that was issued for another API passes.',
        [],
        'Set "audience" to the name of this API. If its tokens have none, set it to false and check them in "jwt.user".',
      );
    }
    if (key instanceof Uint8Array && key.length < SHORTEST_SECRET) {
      problems.warn(
        '"auth.jwt.secret" is short enough to be guessed.',
        [],
        `Use ${SHORTEST_SECRET} or more random bytes.`,
      );
    }
    const idle = this.options.algorithms.filter((name) => !algorithmsOf(key).includes(name));
    if (idle.length > 0) {
      problems.warn(
        `The key of "auth.jwt" does not fit ${idle.join(' or ')}, so no such token can pass.`,
        [],
        'List only algorithms that fit it.',
      );
    }
  }
}
