import { importPeer, isRecord, schemaError, toList, type TokenOptions } from '../../plugin.js';
import type { BearerTokens } from './jwt.js';
import { algorithmsOf, toPrivateKey } from './keys.js';
import type { JwtOptions } from './options.js';

/** A token with the key, algorithm, issuer and audience that `tokens` demands. */
export async function signToken(
  tokens: BearerTokens | undefined,
  claims: Readonly<Record<string, unknown>>,
  { expiresIn = '1h', secret, privateKey, algorithm }: TokenOptions = {},
): Promise<string> {
  const { SignJWT } = await importPeer('Signing a token', 'jose', () => import('jose'));
  const jwt = tokens?.options;
  const own = tokens?.keys.signing;
  const key = privateKey ? toPrivateKey(privateKey) : secret === undefined ? own : Buffer.from(secret);
  if (!key || (key instanceof Uint8Array && key.length === 0))
    throw schemaError('There is nothing to sign with.', 'Give auth({ jwt }) a "secret" or a "privateKey".');

  const fitting = algorithmsOf(key);
  const alg = algorithm ?? jwt?.algorithms.find((name) => fitting.includes(name)) ?? fitting[0];
  if (alg === undefined || !fitting.includes(alg))
    throw new Error(`The key does not fit ${alg ?? 'any algorithm'}.`);
  const missing = jwt?.requiredClaims?.find((name) => !isAdded(name, jwt) && claims[name] === undefined);
  if (missing) throw new Error(`The claim "${missing}" is missing, but "requiredClaims" names it.`);

  // The id names the key of the settings, not one that is given in its place.
  const kid = own && key !== own ? undefined : keyIdOf(jwt);
  const aud = toList(jwt?.audience || undefined)[0];
  const signer = new SignJWT({ iss: toList(jwt?.issuer)[0], aud, ...claims })
    .setProtectedHeader({ alg, kid })
    .setIssuedAt();
  if (claims.exp === undefined)
    signer.setExpirationTime(typeof expiresIn === 'number' ? `${expiresIn}s` : expiresIn);
  return signer.sign(key);
}

function isAdded(claim: string, { issuer, audience }: JwtOptions): boolean {
  if (claim === 'iss') return Boolean(issuer);
  return claim === 'aud' ? Boolean(audience) : claim === 'exp' || claim === 'iat';
}

function keyIdOf(jwt: JwtOptions | undefined): string | undefined {
  const key: unknown = jwt?.privateKey;
  return jwt?.keyId ?? (isRecord(key) && typeof key.kid === 'string' ? key.kid : undefined);
}
