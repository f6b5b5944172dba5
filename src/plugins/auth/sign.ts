import { importPeer, isRecord, schemaError, toList, type TokenOptions } from '../../plugin.js';
import type { Issuers } from './issuers.js';
import { algorithmsOf, toPrivateKey } from './keys.js';
import type { JwtOptions } from './options.js';

/** A token with the key, algorithm, issuer and audience that are demanded. Of several issuers, `claims.iss` picks one. */
export async function signToken(
  issuers: Issuers | undefined,
  claims: Readonly<Record<string, unknown>>,
  { expiresIn = '1h', secret, privateKey, algorithm }: TokenOptions = {},
): Promise<string> {
  const { SignJWT } = await importPeer('Signing a token', 'jose', () => import('jose'));
  const tokens =
    issuers?.named(claims.iss) ?? issuers?.all.find(({ keys }) => keys.signing) ?? issuers?.all[0];
  const jwt = tokens?.options;
  const own = tokens?.keys.signing;
  const key = privateKey ? toPrivateKey(privateKey) : secret === undefined ? own : Buffer.from(secret);
  if (!key || (key instanceof Uint8Array && key.length === 0))
    throw Object.assign(
      schemaError('There is nothing to sign with.', 'Give auth({ jwt }) a "secret" or a "privateKey".'),
      { code: 'NO_SIGNING_KEY' },
    );

  const fitting = algorithmsOf(key);
  const alg = algorithm ?? jwt?.algorithms.find((name) => fitting.includes(name)) ?? fitting[0];
  if (alg === undefined || !fitting.includes(alg))
    throw new Error(`The key does not fit ${alg ?? 'any algorithm'}.`);
  const missing = jwt?.requiredClaims?.find((name) => !isAdded(name, jwt) && claims[name] === undefined);
  if (missing) throw new Error(`The claim "${missing}" is missing, but "requiredClaims" names it.`);

  // The id names the key of the settings, not one that is given in its place.
  const kid = own && key !== own ? undefined : keyIdOf(jwt);
  const aud = toList(jwt?.audience || undefined)[0];
  const signer = new SignJWT({ iss: toList(jwt?.issuer)[0], aud, ...claims, sub: subjectOf(claims.sub) })
    .setProtectedHeader({ alg, kid })
    .setIssuedAt();
  if (claims.exp === undefined)
    signer.setExpirationTime(
      typeof expiresIn === 'number' || /^\d+$/.test(expiresIn) ? `${expiresIn}s` : expiresIn,
    );
  return signer.sign(key);
}

/** RFC 7519 wants a string, and other libraries refuse a number. */
function subjectOf(sub: unknown): string | undefined {
  return (typeof sub === 'number' || typeof sub === 'bigint' ? String(sub) : sub) as string | undefined;
}

function isAdded(claim: string, { issuer, audience }: JwtOptions): boolean {
  if (claim === 'iss') return Boolean(issuer);
  return claim === 'aud' ? Boolean(audience) : claim === 'exp' || claim === 'iat';
}

function keyIdOf(jwt: JwtOptions | undefined): string | undefined {
  const key: unknown = jwt?.privateKey;
  return jwt?.keyId ?? (isRecord(key) && typeof key.kid === 'string' ? key.kid : undefined);
}
