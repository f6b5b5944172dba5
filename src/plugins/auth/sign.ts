import { createPrivateKey } from 'node:crypto';
import { importPeer, schemaError, toList, type TokenOptions } from '../../plugin.js';
import type { JwtOptions } from './jwt.js';

const USUAL_ALGORITHMS: Partial<Record<string, string>> = { rsa: 'RS256', ec: 'ES256', ed25519: 'EdDSA' };

/** A token with the issuer, audience and algorithm that `jwt` demands. */
export async function signToken(
  jwt: JwtOptions | undefined,
  claims: Readonly<Record<string, unknown>>,
  { expiresIn = '1h', secret, privateKey, algorithm }: TokenOptions = {},
): Promise<string> {
  const { SignJWT } = await importPeer('Signing a token', 'jose', () => import('jose'));
  const shared = secret ?? jwt?.secret;
  if (!privateKey && !shared)
    throw schemaError(
      'There is nothing to sign with.',
      'Give a secret or a private key, or add auth({ jwt }) with a secret.',
    );

  const key = privateKey ? createPrivateKey(privateKey) : Buffer.from(shared!);
  const usual = Buffer.isBuffer(key) ? 'HS256' : USUAL_ALGORITHMS[key.asymmetricKeyType ?? ''];
  const configured = jwt?.algorithms.find((name) => name.slice(0, 2) === usual?.slice(0, 2));
  const signer = new SignJWT({ iss: toList(jwt?.issuer)[0], aud: toList(jwt?.audience)[0], ...claims })
    .setProtectedHeader({ alg: algorithm ?? configured ?? usual ?? 'RS256' })
    .setIssuedAt();
  if (claims.exp === undefined)
    signer.setExpirationTime(typeof expiresIn === 'number' ? `${expiresIn}s` : expiresIn);
  return signer.sign(key);
}
