import type { KeyObject, webcrypto } from 'node:crypto';
import { shapes, type MaybePromise } from '../../plugin.js';

/** Not `node:crypto`'s own type, which newer versions of @types/node lack. */
interface JsonWebKey {
  kty?: string;
  [member: string]: unknown;
}

export type KeyInput = string | Uint8Array | JsonWebKey | KeyObject | webcrypto.CryptoKey;

export interface Claims {
  readonly sub?: string;
  readonly exp?: number;
  readonly [claim: string]: unknown;
}

/** In seconds. */
export interface KeyTimes {
  /** How old the keys may get before they are fetched again, and so how long a withdrawn key passes. Default 600. */
  readonly refresh?: number;
  /** How old they must be before a token with an unknown key has them fetched early. Default 30. */
  readonly newKey?: number;
  /** How long after `refresh` they still count while their server is down. Default 3,600. */
  readonly outage?: number;
}

export interface JwtOptions {
  /** For HS256 and its kin. Give exactly one of `secret`, `publicKey` and `jwksUrl`, or only `privateKey`. */
  readonly secret?: string | Uint8Array | undefined;
  /** PEM text, a JWK or a key object. */
  readonly publicKey?: KeyInput | undefined;
  readonly jwksUrl?: string | URL | undefined;
  readonly jwksTimes?: KeyTimes | undefined;
  /** What `signToken` signs with. On its own, its public half checks tokens. */
  readonly privateKey?: KeyInput | undefined;
  /** The `kid` of signed tokens. Default: that of `privateKey`, if it is a JWK. */
  readonly keyId?: string | undefined;
  readonly algorithms: readonly string[];
  readonly issuer?: string | string[] | undefined;
  /** `false` says that the tokens have none, and that `user` checks whom they are for. */
  readonly audience?: string | string[] | false | undefined;
  /** Claims that a token must have, such as `exp`. */
  readonly requiredClaims?: readonly string[] | undefined;
  /** Seconds by which clocks may differ. Default 0. */
  readonly clockTolerance?: number;
  /** Makes `context.user` from a valid token's claims. Giving nothing refuses the token. */
  user?(claims: Claims): MaybePromise<unknown>;
}

const ALGORITHM = /^((HS|RS|PS|ES)(256|384|512)|EdDSA|Ed25519)$/;
const KEY = shapes.either(shapes.string, shapes.object);
const SECONDS = shapes.that('a number of seconds', (value) => typeof value === 'number' && value >= 0);

export const JWT_SHAPE = shapes.group({
  secret: shapes.either(
    shapes.string,
    shapes.that('bytes', (value) => value instanceof Uint8Array && value.length > 0),
  ),
  publicKey: KEY,
  jwksUrl: shapes.that('a URL', (value) => URL.canParse(String(value))),
  jwksTimes: shapes.group({ refresh: SECONDS, newKey: SECONDS, outage: SECONDS }),
  privateKey: KEY,
  keyId: shapes.string,
  algorithms: shapes.listOf(
    shapes.that('an algorithm such as "HS256", "RS256", "ES256" or "EdDSA"', (name) =>
      ALGORITHM.test(String(name)),
    ),
  ),
  issuer: shapes.oneOrMany(shapes.string),
  audience: shapes.either(
    shapes.oneOrMany(shapes.string),
    shapes.that('false', (value) => value === false),
  ),
  requiredClaims: shapes.listOf(shapes.string),
  clockTolerance: SECONDS,
  user: shapes.function,
});
