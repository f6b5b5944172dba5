import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { setImmediate } from 'node:timers/promises';
import type { FormattedExecutionResult, GraphQLSchema } from 'graphql';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { Report } from '../diagnostics/report.js';
import { HotOperations } from '../execution/compiled/hot.js';
import { Lifecycle } from '../hooks/lifecycle.js';
import { HttpHandler, type Next } from '../http/handler.js';
import { StandIns } from '../http/stand-in.js';
import { Upgrades, type AttachOptions } from '../http/websocket/upgrades.js';
import { meterSchema } from '../limits/meter.js';
import { schemasOf, type Project } from '../project/project.js';
import { Service } from '../request/service.js';
import { Stages } from '../request/stages.js';
import { DirectCalls, type ExecuteRequest } from './direct.js';
import { chooseFastPaths } from './fast-paths.js';
import type { Options } from './options.js';
import { printWarnings, startProject } from './start.js';
import { AllowedHosts } from '../http/allowed-hosts.js';

/** A request handler for Express 4 and 5, and for `http.createServer`. */
export interface Endpoint {
  (req: IncomingMessage, res: ServerResponse, next?: Next): void;
  readonly schema: GraphQLSchema;
  /** Runs an operation without HTTP, and gives what a client would get. */
  execute(request: ExecuteRequest): Promise<FormattedExecutionResult>;
  /** Starts a subscription without HTTP. A refusal, or the error that ends it, is its last result. */
  subscribe(request: ExecuteRequest): Promise<AsyncIterableIterator<FormattedExecutionResult>>;
  /** Also serves graphql-ws on this server, at `path` (default `/graphql`). */
  attach(server: Server, path?: string, options?: AttachOptions): void;
  /** Ends every stream and WebSocket, refuses new ones, waits for the requests under way, and closes the plugins. */
  close(): Promise<void>;
}

/** Reads `./schema` and `./resolvers`, or what the options name. Rejects with a `SchemaError`. */
export function graphfold<Context>(options: Options<Context>): Promise<Endpoint>;
// For functions that are each annotated with their own idea of the context.
export function graphfold(options?: Options): Promise<Endpoint>;
export async function graphfold(given: Options = {}): Promise<Endpoint> {
  const { project, options } = await startProject(given);
  const { endpoint, warnings } = await createEndpoint(project, options);
  printWarnings(warnings);
  return endpoint;
}

/** `graphfold check` makes one too, for the problems that show only here, but starts plugins only if asked. */
export async function createEndpoint(
  project: Project,
  options: Options,
  { startsPlugins = true, hosts = AllowedHosts.fromEnvironment() } = {},
): Promise<{ readonly endpoint: Endpoint; readonly warnings: readonly Diagnostic[] }> {
  const report = new Report();
  if (project.audiences?.named.size && !options.audience) {
    report.warn(
      'The schema uses @visible, but there is no "audience" option, so everyone gets the public part.',
      [],
      'Add audience: (context) => name.',
    );
  }

  for (const schema of schemasOf(project)) meterSchema(schema);
  const { compile, walksValidation } = await chooseFastPaths(options, report);
  const hot = compile ? new HotOperations(compile === 'always') : undefined;
  const service = new Service(new Stages(project, options, hot, walksValidation));

  const http = new HttpHandler(service, options, hosts);
  const upgrades = new Upgrades(service, { cors: http.cors, hosts }, http.notices);
  const direct = new DirectCalls(service, new StandIns());

  const plugins = new Lifecycle((error) => service.formatter.log(error));
  if (startsPlugins) await plugins.start(options.plugins ?? [], project.schema, report);

  const close = async (): Promise<void> => {
    await Promise.all([upgrades.close(), service.close()]);
    // The last messages of the streams go out before the process may end.
    await setImmediate();
    await plugins.close();
  };
  const handle = (req: IncomingMessage, res: ServerResponse, next?: Next): void =>
    http.handle(req, res, next);
  const endpoint = Object.assign(handle, {
    schema: project.schema,
    execute: (request: ExecuteRequest) => direct.execute(request),
    subscribe: (request: ExecuteRequest) => direct.subscribe(request),
    attach: (server: Server, path = '/graphql', settings = {}) => upgrades.attach(server, path, settings),
    close,
  });
  return { endpoint, warnings: [...project.warnings, ...report.diagnostics] };
}
