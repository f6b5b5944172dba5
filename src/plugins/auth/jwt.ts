import { createPublicKey, KeyObject, type JsonWebKey, type webcrypto } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { GraphQLError } from 'graphql';
import type { Problems } from '../../index.js';
import { importPeer, messageOf, schemaError, shapes } from '../../plugin.js';

export interface JwtOptions {
  /** For HS256 and its kin. Give exactly one of `secret`, `publicKey` and `jwksUrl`. */
  readonly secret?: string | Uint8Array | undefined;
  /** PEM text, a JWK or a key object. */
  readonly publicKey?: string | Uint8Array | JsonWebKey | KeyObject | webcrypto.CryptoKey | undefined;
  readonly jwksUrl?: string | URL | undefined;
  readonly algorithms: readonly string[];
  readonly issuer?: string | string[] | undefined;
  readonly audience?: string | string[] | undefined;
  /** Seconds by which clocks may differ. Default 0. */
  readonly clockTolerance?: number;
}

interface Claims {
  readonly exp?: number;
}

const ALGORITHM = /^((HS|RS|PS|ES)(256|384|512)|EdDSA|Ed25519)$/;
const SHORTEST_SECRET = 32;
/** Failures of the key server, which say nothing about the token. */
const NOT_THE_TOKENS_FAULT = /^ERR_(JOSE_GENERIC|JWKS_TIMEOUT|JWKS_INVALID|JWK_INVALID)$/;

export const JWT_SHAPE = shapes.group({
  secret: shapes.either(
    shapes.string,
    shapes.that('bytes', (value) => value instanceof Uint8Array && value.length > 0),
  ),
  publicKey: shapes.either(shapes.string, shapes.object),
  jwksUrl: shapes.that('a URL', (value) => URL.canParse(String(value))),
  algorithms: shapes.listOf(
    shapes.that('an algorithm such as "HS256", "RS256", "ES256" or "EdDSA"', (name) =>
      ALGORITHM.test(String(name)),
    ),
  ),
  issuer: shapes.oneOrMany(shapes.string),
  audience: shapes.oneOrMany(shapes.string),
  clockTolerance: shapes.that('a number of seconds', (value) => typeof value === 'number' && value >= 0),
});

export class BearerTokens {
  readonly #options: JwtOptions;
  readonly #key: Uint8Array | KeyObject | URL;
  #verify: ((token: string) => Promise<Claims>) | undefined;

  constructor(options: JwtOptions) {
    this.#options = options;
    this.#key = keyOf(options);
  }

  async prepare(problems: Problems): Promise<void> {
    const jose = await importPeer('"auth.jwt"', 'jose', () => import('jose'));
    const { algorithms, issuer, audience, clockTolerance } = this.#options;
    const key = this.#key;
    if (key instanceof Uint8Array && key.length < SHORTEST_SECRET) {
      problems.warn(
        '"auth.jwt.secret" is short enough to be guessed.',
        [],
        `Use ${SHORTEST_SECRET} or more random bytes.`,
      );
    }
    const findKey = key instanceof URL ? jose.createRemoteJWKSet(key) : () => key;
    const demands = { algorithms: [...algorithms], issuer, audience, clockTolerance };
    this.#verify = async (token) => (await jose.jwtVerify(token, findKey, demands)).payload;
  }

  /** Undefined if the request has no token. A bad one is refused, never taken for none. */
  async claimsOf({ headers }: IncomingMessage): Promise<Claims | undefined> {
    const [scheme = '', ...rest] = (headers.authorization ?? '').trim().split(/\s+/);
    const isBearer = scheme.toLowerCase() === 'bearer';
    // Other schemes, such as Basic, are for someone else.
    if (!isBearer && (scheme === '' || rest.length > 0)) return undefined;
    if (!isBearer) throw unauthorized('The Authorization header must be "Bearer <token>".');
    try {
      return await this.#verify!(rest.join(' '));
    } catch (error) {
      const code = String((error as { code?: unknown } | undefined)?.code);
      const isJoseVerdict = /^ERR_(JW|JOSE)/.test(code) && !NOT_THE_TOKENS_FAULT.test(code);
      if (this.#key instanceof URL && !isJoseVerdict) throw error;
      throw unauthorized(code === 'ERR_JWT_EXPIRED' ? 'The token has expired.' : 'The token is not valid.');
    }
  }
}

function keyOf({ secret, publicKey, jwksUrl, algorithms }: JwtOptions): Uint8Array | KeyObject | URL {
  if ([secret, publicKey, jwksUrl].filter((given) => given !== undefined).length !== 1) {
    throw schemaError(
      '"auth.jwt" needs exactly one of secret, publicKey and jwksUrl.',
      'If it comes from the environment, check that it is set.',
    );
  }
  if (!algorithms?.length)
    throw schemaError('"auth.jwt" needs "algorithms".', 'List those that your tokens are signed with.');
  // A public key must never serve as an HMAC secret, since anyone could then sign with it.
  if (algorithms.some((name) => name.startsWith('HS') !== (secret !== undefined))) {
    throw schemaError(
      '"auth.jwt.algorithms" does not fit the key.',
      'HS algorithms need "secret", and the others "publicKey" or "jwksUrl".',
    );
  }
  if (secret !== undefined) return typeof secret === 'string' ? Buffer.from(secret) : secret;
  if (jwksUrl !== undefined) return new URL(jwksUrl);
  try {
    return toPublicKey(publicKey!);
  } catch (error) {
    throw schemaError(
      `"auth.jwt.publicKey" cannot be read: ${messageOf(error)}`,
      'Give PEM text, a JWK or a key object.',
    );
  }
}

function toPublicKey(key: NonNullable<JwtOptions['publicKey']>): KeyObject {
  if (typeof key === 'string' || key instanceof Uint8Array) return createPublicKey(Buffer.from(key));
  if ('kty' in key) return createPublicKey({ key, format: 'jwk' });
  const object = key instanceof KeyObject ? key : KeyObject.from(key as webcrypto.CryptoKey);
  return object.type === 'public' ? object : createPublicKey(object);
}

function unauthorized(message: string): GraphQLError {
  const http = { status: 401, headers: { 'www-authenticate': 'Bearer error="invalid_token"' } };
  return new GraphQLError(message, { extensions: { code: 'UNAUTHENTICATED', http } });
}
