import { createPrivateKey, createPublicKey, KeyObject, type webcrypto } from 'node:crypto';
import { messageOf, schemaError } from '../../plugin.js';
import type { JwtOptions, KeyInput } from './options.js';

export type Key = Uint8Array | KeyObject;

export interface Keys {
  readonly checking: Key | URL;
  readonly signing: Key | undefined;
}

const FEWEST_RSA_BITS = 2048;
const BY_CURVE: Partial<Record<string, string>> = {
  prime256v1: 'ES256',
  secp384r1: 'ES384',
  secp521r1: 'ES512',
};
const PUBLIC_PEM = /-----BEGIN ((RSA )?PUBLIC KEY|CERTIFICATE)-----/;

/** Throws a `SchemaError` for settings under which no token could pass, or anyone could sign one. */
export function readKeys({ secret, publicKey, jwksUrl, privateKey, algorithms }: JwtOptions): Keys {
  const count = [secret, publicKey, jwksUrl].filter((given) => given !== undefined).length;
  if (count > 1 || (count === 0 && privateKey === undefined)) {
    throw schemaError(
      '"auth.jwt" needs exactly one of secret, publicKey and jwksUrl.',
      'If it comes from the environment, check that it is set. A privateKey may stand for its publicKey.',
    );
  }
  if (!algorithms?.length)
    throw schemaError('"auth.jwt" needs "algorithms".', 'List those that your tokens are signed with.');
  // A public key must never serve as an HMAC secret, since anyone could then sign with it.
  if (algorithms.some((name) => name.startsWith('HS') !== (secret !== undefined))) {
    throw schemaError(
      '"auth.jwt.algorithms" does not fit the key.',
      'HS algorithms need "secret", and the others "publicKey", "privateKey" or "jwksUrl".',
    );
  }
  const signing = privateKey === undefined ? undefined : readKey('privateKey', privateKey, algorithms);
  if (secret !== undefined) return secretKeys(Buffer.from(secret));
  if (jwksUrl !== undefined) return { checking: new URL(jwksUrl), signing };
  const checking = readKey('publicKey', publicKey ?? signing!, algorithms);
  if (signing && !createPublicKey(signing).equals(checking)) {
    throw schemaError(
      '"auth.jwt.privateKey" does not belong to "publicKey".',
      'Leave "publicKey" out: the private key holds it.',
    );
  }
  return { checking, signing };
}

/** The algorithms that a key can serve, the usual one first. */
export function algorithmsOf(key: Key): string[] {
  if (key instanceof Uint8Array) return ['HS256', 'HS384', 'HS512'];
  const { modulusLength = 0, namedCurve = '' } = key.asymmetricKeyDetails ?? {};
  if (key.asymmetricKeyType === 'ed25519') return ['EdDSA', 'Ed25519'];
  if (key.asymmetricKeyType === 'rsa' && modulusLength >= FEWEST_RSA_BITS)
    return ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'];
  const byCurve = BY_CURVE[namedCurve];
  return byCurve ? [byCurve] : [];
}

function secretKeys(secret: Buffer): Keys {
  if (PUBLIC_PEM.test(secret.toString())) {
    throw schemaError(
      '"auth.jwt.secret" is a public key, so anyone could sign with it.',
      'Give it as "publicKey", with an algorithm such as RS256 or ES256.',
    );
  }
  return { checking: secret, signing: secret };
}

function readKey(
  name: 'publicKey' | 'privateKey',
  given: KeyInput,
  algorithms: readonly string[],
): KeyObject {
  let key: KeyObject;
  try {
    key = name === 'publicKey' ? toPublicKey(given) : toPrivateKey(given);
  } catch (error) {
    throw schemaError(
      `"auth.jwt.${name}" cannot be read: ${messageOf(error)}`,
      'Give PEM text, a JWK or a key object.',
    );
  }
  const fitting = algorithmsOf(key);
  if (algorithms.some((algorithm) => fitting.includes(algorithm))) return key;
  throw schemaError(
    `"auth.jwt.${name}" (${describeKey(key)}) does not fit ${algorithms.join(' or ')}.`,
    fitting.length > 0
      ? `It fits ${fitting.join(', ')}.`
      : `Use an RSA key of ${FEWEST_RSA_BITS} bits or more, a key on P-256, P-384 or P-521, or an Ed25519 key.`,
  );
}

function describeKey({ asymmetricKeyType, asymmetricKeyDetails: details }: KeyObject): string {
  const size = details?.modulusLength && `${details.modulusLength} bits`;
  return [asymmetricKeyType, details?.namedCurve, size].filter(Boolean).join(', ');
}

function toPublicKey(key: KeyInput): KeyObject {
  if (typeof key === 'string' || key instanceof Uint8Array) return createPublicKey(Buffer.from(key));
  if ('kty' in key) return createPublicKey({ key, format: 'jwk' });
  const object = toKeyObject(key);
  return object.type === 'public' ? object : createPublicKey(object);
}

export function toPrivateKey(key: KeyInput): KeyObject {
  if (typeof key === 'string' || key instanceof Uint8Array) return createPrivateKey(Buffer.from(key));
  if ('kty' in key) return createPrivateKey({ key, format: 'jwk' });
  const object = toKeyObject(key);
  if (object.type !== 'private') throw new Error(`It is a ${object.type} key.`);
  return object;
}

function toKeyObject(key: object): KeyObject {
  return key instanceof KeyObject ? key : KeyObject.from(key as webcrypto.CryptoKey);
}
