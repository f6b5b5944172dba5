import { readFileSync } from 'node:fs';
import { InvalidArgumentError, type Command } from 'commander';
import { SchemaError } from '../../diagnostics/schema-error.js';
import { auth } from '../../plugins/auth/index.js';
import { codeOf, messageOf } from '../../values/describe.js';
import { isRecord } from '../../values/guards.js';
import { readOptions } from '../config.js';
import { exit, EXIT, Problem } from '../exit.js';
import { addCommand, readDotEnvFor, repeatable, withEnvFlag } from '../flags.js';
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

export function addToken(program: Command): void {
  const command = addCommand(
    program,
    'token',
    "Sign a token for local use, with the settings of the config's auth plugin.",
    'token --sub ann --role admin',
  );
  readDotEnvFor(command);
  withEnvFlag(command)
    .option('--sub <id>', 'the user', 'local-user')
    .option('--role <name>', 'a role; may be repeated', repeatable)
    .option('--claims <json>', 'more claims, as a JSON object', parseClaims)
    .option('--expires <time>', 'how long it lasts, such as 30m or 7d', '1h')
    .option('--secret <text>', "the secret (default: the config's)")
    .option('--key <file>', "a private key in PEM form (default: the config's)")
    .option('--algorithm <name>', "default: the config's first that fits the key, or the key's usual one")
    .option('--config <file>', 'options module (default: ./graphfold.config.*)')
    .action(token);
}

async function token(flags: TokenFlags): Promise<void> {
  reserveStdout();
  const { plugins = [] } = await readOptions(flags);
  const signer = plugins.find((plugin) => plugin.signToken !== undefined) ?? auth();
  const claims = { sub: flags.sub, roles: flags.role, ...flags.claims };
  try {
    const privateKey = flags.key && readFileSync(flags.key, 'utf8');
    const { secret, algorithm, expires: expiresIn } = flags;
    printLine(await signer.signToken!(claims, { secret, privateKey, algorithm, expiresIn }));
  } catch (error) {
    if (!(error instanceof SchemaError)) throw new Problem(`Cannot sign the token: ${messageOf(error)}`);
    if (codeOf(error) !== 'NO_SIGNING_KEY') throw error;
    throw new Problem(
      "There is nothing to sign with. Give --secret or --key, or give the config's auth({ jwt }) a secret or privateKey.",
      EXIT.usage,
    );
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
