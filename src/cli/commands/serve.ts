import { Option, type Command } from 'commander';
import { createEndpoint } from '../../api/endpoint.js';
import { DRAIN_MS } from '../../api/shutdown.js';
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
import { serveEndpoint, urlOf, type ServerSettings } from '../server.js';
import { AllowedHosts } from '../../http/allowed-hosts.js';
import { KEEP_ALIVE_MS } from '../../http/listen.js';
import { JsonLog } from '../json-log.js';

interface ServeFlags extends ServingFlags, ServerSettings {
  readonly log?: boolean;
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
      DRAIN_MS,
    )
    .option(
      '--keep-alive-ms <number>',
      'how long an idle connection stays open',
      wholeNumberUpTo(86_400_000),
      KEEP_ALIVE_MS,
    )
    .addOption(
      new Option('--trust-proxy [proxies]', 'how many proxies stand in front, or their addresses')
        .preset('1')
        .argParser(toTrust),
    )
    .option('--log', 'write a line of JSON for each operation and error')
    .action(serve);
}

function toTrust(text: string): boolean | number | string {
  if (text === 'true' || text === 'false') return text === 'true';
  return /^\d+$/.test(text) ? Number(text) : text;
}

async function serve(flags: ServeFlags): Promise<void> {
  const options = await readOptions(flags);
  const project = await loadCheckedProject(options);
  const hosts = flags.allowHost && new AllowedHosts(hostNamesOf(flags));
  const log = flags.log ? new JsonLog() : undefined;
  const { endpoint, warnings } = await createEndpoint(project, log?.addTo(options) ?? options, { hosts });
  printDiagnostics(warnings);
  const server = await serveEndpoint(endpoint, { ...flags, before: log?.middleware });

  const stop = async (): Promise<void> => {
    const isClean = await endpoint.shutDown(server, { drainMs: flags.drainMs });
    if (!isClean) console.error(`graphfold: cut the requests still running after ${flags.drainMs} ms.`);
    await exit(EXIT.fine);
  };
  // Once only, so that a second signal ends the process without waiting.
  for (const signal of ['SIGTERM', 'SIGINT']) process.once(signal, () => void stop());
  const url = urlOf(server, flags.host);
  if (log) log.write('info', 'serving', { url });
  else printLine(`graphfold is serving ${url}`);
}
