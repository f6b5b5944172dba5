import { createPrivateKey, type KeyObject } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { InvalidArgumentError, type Command } from 'commander';
import { importPeer } from '../../modules/peer.js';
import { JWT_OPTIONS, type JwtOptions } from '../../plugins/auth/jwt.js';
import { toList } from '../../values/collections.js';
import { messageOf } from '../../values/describe.js';
import { isRecord } from '../../values/guards.js';
import { readOptions } from '../config.js';
import { exit, EXIT, Problem } from '../exit.js';
import { addCommand, repeatable, withEnvFlag } from '../flags.js';
import { printLine, reserveStdout } from '../output.js';

interface TokenFlags {
  readonly config?: string;
  readonly secret?: string;
  readonly key?: string;
  readonly algorithm?: string;
  readonly sub: string;
  readonly role?: string[];
  readonly claims?: Record<string, unknown>;
  readonly expires: string;
}

const USUAL_ALGORITHMS: Partial<Record<string, string>> = { rsa: 'RS256', ec: 'ES256', ed25519: 'EdDSA' };

export function addToken(program: Command): void {
  const command = addCommand(
    program,
    'token',
    "Sign a token for local use, with the settings of the config's auth plugin.",
    'token --sub ann --role admin',
  );
  withEnvFlag(command)
    .option('--sub <id>', 'the user', 'local-user')
    .option('--role <name>', 'a role; may be repeated', repeatable)
    .option('--claims <json>', 'more claims, as a JSON object', parseClaims)
    .option('--expires <time>', 'how long it lasts, such as 30m or 7d', '1h')
    .option('--secret <text>', "the secret (default: the config's)")
    .option('--key <file>', 'a private key in PEM form, instead of a secret')
    .option('--algorithm <name>', "default: the config's first, or the usual one for the key")
    .option('--config <file>', 'options module (default: ./graphfold.config.*)')
    .action(token);
}

async function token(flags: TokenFlags): Promise<void> {
  reserveStdout();
  const { SignJWT } = await importPeer('graphfold token', 'jose', () => import('jose'));
  const { plugins = [] } = await readOptions(flags);
  const jwt = plugins
    .map((plugin) => Reflect.get(plugin, JWT_OPTIONS) as JwtOptions | undefined)
    .find(Boolean);
  const secret = flags.secret ?? jwt?.secret;
  if (!flags.key && !secret) {
    throw new Problem(
      'There is nothing to sign with. Give --secret or --key, or add auth({ jwt }) to the config.',
      EXIT.usage,
    );
  }
  try {
    const key = flags.key ? createPrivateKey(readFileSync(flags.key)) : Buffer.from(secret!);
    const usual = flags.key ? USUAL_ALGORITHMS[(key as KeyObject).asymmetricKeyType ?? ''] : 'HS256';
    const configured = jwt?.algorithms.find((name) => name.slice(0, 2) === usual?.slice(0, 2));
    const claims = {
      sub: flags.sub,
      roles: flags.role,
      iss: toList(jwt?.issuer)[0],
      aud: toList(jwt?.audience)[0],
    };
    const signer = new SignJWT({ ...claims, ...flags.claims })
      .setProtectedHeader({ alg: flags.algorithm ?? configured ?? usual ?? 'RS256' })
      .setIssuedAt();
    if (flags.claims?.exp === undefined) signer.setExpirationTime(flags.expires);
    printLine(await signer.sign(key));
  } catch (error) {
    throw new Problem(`Cannot sign the token: ${messageOf(error)}`);
  }
  await exit(EXIT.fine);
}

function parseClaims(text: string): Record<string, unknown> {
  try {
    const claims: unknown = JSON.parse(text);
    if (isRecord(claims)) return claims;
  } catch {
    // Refused below.
  }
  throw new InvalidArgumentError('Give a JSON object.');
}
