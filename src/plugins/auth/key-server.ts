import type * as Jose from 'jose';
import type { Claims } from './options.js';

export type Verify = (token: string) => Promise<Claims>;

export function codeOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code);
}

/** Checks tokens against the keys at a URL. One without `kid` may be signed with any of them. */
export function verifierAt(url: URL, jose: typeof Jose, demands: Jose.JWTVerifyOptions): Verify {
  const keys = jose.createRemoteJWKSet(url);

  const tryEachKey: Verify = async (token) => {
    try {
      return (await jose.jwtVerify(token, keys, demands)).payload;
    } catch (error) {
      if (!(error instanceof jose.errors.JWKSMultipleMatchingKeys)) throw error;
      for await (const key of error) {
        try {
          return (await jose.jwtVerify(token, key, demands)).payload;
        } catch (failure) {
          // The claims are judged only once the signature fits, so no other key would help.
          if (codeOf(failure).startsWith('ERR_JWT')) throw failure;
        }
      }
      throw new jose.errors.JWSSignatureVerificationFailed();
    }
  };

  return async (token) => {
    try {
      return await tryEachKey(token);
    } catch (error) {
      // jose looks for new keys when it meets an unknown `kid`. Without one, a wrong signature is the only sign.
      const mayBeNewKey =
        error instanceof jose.errors.JWSSignatureVerificationFailed &&
        jose.decodeProtectedHeader(token).kid === undefined;
      if (!mayBeNewKey || keys.coolingDown) throw error;
      await keys.reload();
      return tryEachKey(token);
    }
  };
}
