import { existsSync, realpathSync } from 'node:fs';
import type { Command } from 'commander';
import { DEV_VARIABLE } from '../../http/ide.js';
import { ENV_FILES } from '../env-files.js';
import { EXIT, Problem } from '../exit.js';
import {
  addCommand,
  readDotEnvFor,
  hostNamesOf,
  withListenFlags,
  withProjectFlags,
  type ServingFlags,
} from '../flags.js';
import { HOSTS_VARIABLE } from '../../http/allowed-hosts.js';

export function addDev(program: Command): void {
  const description =
    'Serve the project, or run your own app, with the IDE and unmasked errors. Reloads on every change, and keeps the types current.';
  const command = withListenFlags(
    withProjectFlags(addCommand(program, 'dev [app]', description, 'dev app.ts')),
  );
  readDotEnvFor(command);
  command.action(dev);
}

async function dev(app: string | undefined, flags: ServingFlags, command: Command): Promise<void> {
  process.env[DEV_VARIABLE] = '1';
  process.env[HOSTS_VARIABLE] = hostNamesOf(flags).join();
  if (app === undefined) return (await import('../dev/supervisor.js')).develop(flags);

  if (!existsSync(app)) throw new Problem(`There is no file ${app}.`, EXIT.usage);
  const isGiven = (name: string): boolean => command.getOptionValueSource(name) === 'cli';
  const idle = ['schema', 'resolvers', 'config', 'mock'].find(isGiven);
  if (idle)
    throw new Problem(
      `--${idle} would have no effect: ${app} gives graphfold() its own options.`,
      EXIT.usage,
    );
  if (isGiven('port')) ENV_FILES.override('PORT', String(flags.port));
  if (isGiven('host')) ENV_FILES.override('HOST', flags.host);
  await (await import('../dev/app-supervisor.js')).developApp(realpathSync(app));
}
