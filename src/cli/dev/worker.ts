// Serves one version of the project. Node cannot forget a module, so each version gets a process of its own.
// It is started ahead of time, and has loaded everything but the project when it is told to begin.
import { once } from 'node:events';

import type { AddressInfo } from 'node:net';
import type { GraphQLSchema } from 'graphql';
import { createEndpoint } from '../../api/endpoint.js';
import type { Options } from '../../api/options.js';
import { loadCheckedProject, warningsForServing } from '../../api/start.js';
import type { Diagnostic } from '../../diagnostics/diagnostic.js';
import { rootsOf } from '../../files/locations.js';
import { resolverSelectorsOf } from '../../resolvers/contributions.js';
import { schemaSelectorsOf } from '../../resolvers/schema-sources.js';
import { ignore } from '../../values/promises.js';
import { readOptions } from '../config.js';
import { diagnosticsOf } from '../exit.js';
import type { ServingFlags } from '../flags.js';
import { serveEndpoint, shutDown } from '../server.js';
import { loadShape, TypesFile, typesPathOf } from '../types-file.js';
import { ImportReporter } from './imports.js';
import type { WorkerMessage } from './messages.js';

const DRAIN_MS = 2000;

function tell(message: WorkerMessage): void {
  if (process.connected) process.send?.(message);
}

function refreshTypes(options: Options, schema: GraphQLSchema): Diagnostic[] {
  try {
    new TypesFile(schema, options, typesPathOf(options)).write();
    return [];
  } catch (error) {
    return diagnosticsOf(error).map((problem) => ({ ...problem, severity: 'warning' }));
  }
}

async function serve(flags: ServingFlags): Promise<WorkerMessage> {
  const options = { ...(await readOptions(flags)), maskErrors: false, ide: true };
  const roots = rootsOf([...schemaSelectorsOf(options), ...resolverSelectorsOf(options.resolvers)]);
  tell({ kind: 'sources', roots: roots, typesPath: typesPathOf(options) });
  const project = await loadCheckedProject(options).catch(async (error: unknown) => {
    // A resolver that no longer fits the schema is mended with the new types in hand.
    await loadShape(options).then((schema) => refreshTypes(options, schema), ignore);
    throw error;
  });
  const diagnostics = [
    ...warningsForServing(project, options),
    ...refreshTypes(options, project.untransformed),
  ];
  const endpoint = createEndpoint(project, options);
  const server = await serveEndpoint(endpoint, { port: 0, host: '127.0.0.1' });
  stop = () => shutDown(server, endpoint, DRAIN_MS);
  return { kind: 'serving', port: (server.address() as AddressInfo).port, diagnostics };
}

let stop = (): Promise<unknown> => Promise.resolve();
// The channel also closes if the supervisor is killed, so no worker outlives it.
process.once('disconnect', () => void stop().finally(() => process.exit()));
// Ctrl-C reaches the whole process group, and the supervisor sees to the rest.
process.on('SIGINT', ignore);

const begun = once(process, 'message') as Promise<[ServingFlags]>;
await import('express').catch(ignore);
const imports = new ImportReporter(tell);

const [flags] = await begun;
const verdict = await serve(flags).catch((error: unknown): WorkerMessage => ({
  kind: 'failed',
  diagnostics: diagnosticsOf(error),
}));
// Before the verdict, so that the supervisor knows every file by then.
imports.report();
tell(verdict);
