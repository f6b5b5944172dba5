import type { IncomingMessage } from 'node:http';
import { GraphQLError } from 'graphql';
import type { Problems } from '../../index.js';
import { andThen, importPeer, type MaybePromise } from '../../plugin.js';
import { codeOf, verifierAt, type Verify } from './key-server.js';
import { algorithmsOf, readKeys, type Keys } from './keys.js';
import type { Claims, JwtOptions } from './options.js';
import { VerifiedTokens } from './verified-tokens.js';

const SHORTEST_SECRET = 32;
/** Failures of the key server, which say nothing about the token. */
const NOT_THE_TOKENS_FAULT = /^ERR_(JOSE_GENERIC|JWKS_TIMEOUT|JWKS_INVALID|JWK_INVALID)$/;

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
    this.#verify =
      key instanceof URL
        ? verifierAt(key, jose, demands)
        : async (token) => (await jose.jwtVerify(token, key, demands)).payload;
    this.#warn(problems);
  }

  /** A bad token is refused, never taken for none. */
  userOf(token: string, expireAt: (time: number) => void): MaybePromise<unknown> {
    const noteExpiry = ({ exp }: Claims): void => {
      if (exp !== undefined) expireAt((exp + (this.options.clockTolerance ?? 0)) * 1000);
    };
    return andThen(this.#verified.get(token) ?? this.#claimsOf(token, noteExpiry), (claims) => {
      noteExpiry(claims);
      return andThen(this.options.user ? this.options.user(claims) : claims, (user) => {
        if (!user) throw unauthorized('The token is not valid.');
        return user;
      });
    });
  }

  async #claimsOf(token: string, noteExpiry: (claims: Claims) => void): Promise<Claims> {
    try {
      const claims = await this.#verify!(token);
      this.#verified.add(token, claims);
      return claims;
    } catch (error) {
      const code = codeOf(error);
      const isJoseVerdict = /^ERR_(JW|JOSE)/.test(code) && !NOT_THE_TOKENS_FAULT.test(code);
      if (this.keys.checking instanceof URL && !isJoseVerdict) throw error;
      if (code !== 'ERR_JWT_EXPIRED') throw unauthorized('The token is not valid.');
      // A WebSocket then closes, so that its client comes back with a new token.
      noteExpiry((error as { payload?: Claims }).payload ?? {});
      throw unauthorized('The token has expired.');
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

/** Undefined if the request has no token. */
export function tokenOf({ headers }: IncomingMessage): string | undefined {
  if (!headers.authorization) return undefined;
  const [scheme = '', ...rest] = headers.authorization.trim().split(/\s+/);
  if (scheme.toLowerCase() === 'bearer') return rest.join(' ');
  // Other schemes, such as Basic, are for someone else.
  if (scheme === '' || rest.length > 0) return undefined;
  throw unauthorized('The Authorization header must be "Bearer <token>".');
}

function unauthorized(message: string): GraphQLError {
  const http = { status: 401, headers: { 'www-authenticate': 'Bearer error="invalid_token"' } };
  return new GraphQLError(message, { extensions: { code: 'UNAUTHENTICATED', http } });
}
