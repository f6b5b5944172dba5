// lib/passwords.ts
import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

function derive(password: string, salt: string): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize(), salt, 32, { N: 2 ** 14, r: 8, p: 5 }, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}

export async function hashPassword(password: string) {
  const salt = randomBytes(16).toString('hex');
  return { salt, hash: (await derive(password, salt)).toString('hex') };
}

export async function isPassword(password: string, stored?: { salt: string; hash: string }) {
  // Hash even when there is no account, so that both failures take as long.
  const key = await derive(password, stored?.salt ?? '');
  return stored !== undefined && timingSafeEqual(key, Buffer.from(stored.hash, 'hex'));
}
