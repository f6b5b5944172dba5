import type { Command } from 'commander';
import { createEndpoint } from '../../api/endpoint.js';
import { loadCheckedProject } from '../../api/start.js';
import { readOptions } from '../config.js';
import { exit, EXIT } from '../exit.js';
import {
  addCommand,
  hostNamesOf,
  wholeNumberUpTo,
  withListenFlags,
  withProjectFlags,
  type ServingFlags,
} from '../flags.js';
import { printDiagnostics, printLine } from '../output.js';
import { serveEndpoint, shutDown, urlOf } from '../server.js';
import { AllowedHosts } from '../../http/allowed-hosts.js';

interface ServeFlags extends ServingFlags {
  readonly drainMs: number;
}

export function addServe(program: Command): void {
  const command = addCommand(
    program,
    'serve',
    'Serve the project at /graphql.',
    'serve --host 0.0.0.0 --port 8080',
  );
  withListenFlags(withProjectFlags(command))
    .option(
      '--drain-ms <number>',
      'how long requests may run on after SIGTERM',
      wholeNumberUpTo(3_600_000),
      10_000,
    )
    .action(serve);
}

async function serve(flags: ServeFlags): Promise<void> {
  const options = await readOptions(flags);
  const project = await loadCheckedProject(options);
  const hosts = flags.allowHost && new AllowedHosts(hostNamesOf(flags));
  const { endpoint, warnings } = await createEndpoint(project, options, { hosts });
  printDiagnostics(warnings);
  const server = await serveEndpoint(endpoint, flags);

  const stop = async (): Promise<void> => {
    const isClean = await shutDown(server, endpoint, flags.drainMs);
    if (!isClean) console.error(`graphfold: cut the requests still running after ${flags.drainMs} ms.`);
    await exit(EXIT.fine);
  };
  // Once only, so that a second signal ends the process without waiting.
  for (const signal of ['SIGTERM', 'SIGINT']) process.once(signal, () => void stop());
  printLine(`graphfold is serving ${urlOf(server, flags.host)}`);
}
