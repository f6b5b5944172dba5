// Serves one version of the project. Node cannot forget a module, so each version gets a process of its own.
// It is started ahead of time, and has loaded everything but the project when it is told to begin.
import { once } from 'node:events';

import type { AddressInfo } from 'node:net';
import { createEndpoint } from '../../api/endpoint.js';
import { loadCheckedProject } from '../../api/start.js';
import { ignore } from '../../values/promises.js';
import { readOptions } from '../config.js';
import { diagnosticsOf } from '../exit.js';
import type { ServingFlags } from '../flags.js';
import { serveEndpoint } from '../server.js';
import { ImportReporter } from './imports.js';
import { tell, type Order, type WorkerMessage } from './messages.js';
import { refreshTypes, sourcesOf } from './types.js';

const DRAIN_MS = 2000;

async function serve(flags: ServingFlags): Promise<WorkerMessage> {
  const options = { ...(await readOptions(flags)), maskErrors: false, ide: true };
  tell(sourcesOf(options));
  const loading = loadCheckedProject(options);
  const typeProblems = await refreshTypes(options, loading);
  const project = await loading;
  const { endpoint, warnings } = await createEndpoint(project, options);
  const diagnostics = [...warnings, ...typeProblems];

  const server = await serveEndpoint(endpoint, { port: 0, host: '127.0.0.1' });
  stop = () => endpoint.shutDown(server, { drainMs: DRAIN_MS });
  return { kind: 'serving', port: (server.address() as AddressInfo).port, diagnostics };
}

let stop = (): Promise<unknown> => Promise.resolve();
// The channel also closes if the supervisor is killed, so no worker outlives it.
process.once('disconnect', () => void stop().finally(() => process.exit()));
// Ctrl-C reaches the whole process group, and the supervisor sees to the rest.
process.on('SIGINT', ignore);

const begun = once(process, 'message') as Promise<[Order]>;
await import('express').catch(ignore);
const imports = new ImportReporter(tell);

const [{ flags, env }] = await begun;
// The env files may have changed since this process was started.
for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name];
Object.assign(process.env, env);
const verdict = await serve(flags).catch((error: unknown): WorkerMessage => ({
  kind: 'failed',
  diagnostics: diagnosticsOf(error),
}));
// Before the verdict, so that the supervisor knows every file by then.
imports.report();
tell(verdict);
