import { InvalidArgumentError, Option, type Command } from 'commander';
import { ENV_FILES } from './env-files.js';

export interface ProjectFlags {
  readonly schema?: string[];
  readonly resolvers?: string[];
  readonly config?: string;
}

export interface ListenFlags {
  readonly port: number;
  readonly host: string;
}

export interface ServingFlags extends ProjectFlags, ListenFlags {
  readonly mock?: boolean;
  readonly allowHost?: string[];
}

export function addCommand(program: Command, usage: string, description: string, example: string): Command {
  return program
    .command(usage)
    .description(description)
    .addHelpText('after', `\nExample:\n  graphfold ${example}`);
}

export function repeatable(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function withEnvFlag(command: Command): Command {
  // Read while the flags are parsed, so that PORT and HOST count.
  return command.option('--env-file <file>', 'variables for the environment; may be repeated', (path) => {
    ENV_FILES.add(path, true);
    return path;
  });
}

/** Reads `.env` before the flags are, since PORT and HOST may be in it and `--env-file` wins over it. */
export function readDotEnvFor(command: Command): void {
  command.parent!.hook('preSubcommand', (_program, chosen) => {
    if (chosen === command) ENV_FILES.add('.env', false);
  });
}

export function withProjectFlags(command: Command): Command {
  return withEnvFlag(command)
    .option('--schema <path>', 'schema folder, file or glob; may be repeated (default: ./schema)', repeatable)
    .option(
      '--resolvers <path>',
      'resolver folder, file or glob; may be repeated (default: ./resolvers)',
      repeatable,
    )
    .option('--config <file>', 'options module (default: ./graphfold.config.ts, .mts, .js or .mjs)');
}

export function withListenFlags(command: Command): Command {
  return command
    .addOption(
      new Option('--port <number>', 'port; 0 picks a free one')
        .env('PORT')
        .default(4000)
        .argParser(wholeNumberUpTo(65_535)),
    )
    .addOption(
      new Option('--host <address>', 'address to listen on')
        .env('HOST')
        .default('127.0.0.1')
        .argParser(toHost),
    )
    .option('--allow-host <name>', 'a name that requests may be addressed to; may be repeated', toHostNames)
    .option('--mock', 'answer fields that have no resolver with made-up data');
}

export function wholeNumberUpTo(most: number): (text: string) => number {
  return (text) => {
    if (!/^\d+$/.test(text) || Number(text) > most)
      throw new InvalidArgumentError(`Give a number from 0 to ${most}.`);
    return Number(text);
  };
}

/** The name that it listens on is meant to be used too. */
export function hostNamesOf({ host, allowHost = [] }: ServingFlags): string[] {
  return [host, ...allowHost];
}

function toHostNames(text: string, earlier: readonly string[] = []): string[] {
  if (!/^(\*|[\p{L}\p{N}_.-]+)$/u.test(text))
    throw new InvalidArgumentError(
      'Give a name with no scheme or port: api.example.com, .example.com for all below it, or * for any.',
    );
  return [...earlier, text];
}

/** An empty HOST must not open the server to every interface. */
function toHost(text: string): string {
  return text || '127.0.0.1';
}
