import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { FormattedExecutionResult, GraphQLSchema } from 'graphql';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { Report } from '../diagnostics/report.js';
import { HotOperations } from '../execution/compiled/hot.js';
import { Lifecycle } from '../hooks/lifecycle.js';
import { HttpHandler, type Next } from '../http/handler.js';
import { StallWatch } from '../http/stall-watch.js';
import { StandIns } from '../http/stand-in.js';
import { Upgrades, type AttachOptions } from '../http/websocket/upgrades.js';
import type { Usage } from '../limits/load/load.js';
import { meterSchema } from '../limits/meter.js';
import { schemasOf, type Project } from '../project/project.js';
import { Service } from '../request/service.js';
import { Stages } from '../request/stages.js';
import { DirectCalls, type ExecuteRequest } from './direct.js';
import { chooseFastPaths } from './fast-paths.js';
import type { Options } from './options.js';
import { Shutdown, type ShutDownOptions } from './shutdown.js';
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
  /** What the endpoint is keeping at this moment, for a gauge or a test. */
  usage(): Usage;
  /** Ends every stream and WebSocket, waits until the requests under way are answered and sent, and closes the plugins. */
  close(): Promise<void>;
  /** Closes the server and the endpoint. False if it had to cut requests that outlasted `drainMs`. */
  shutDown(server: Server, options?: ShutDownOptions): Promise<boolean>;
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

  const stalls = new StallWatch(service);
  const http = new HttpHandler(service, stalls, options, hosts);
  const upgrades = new Upgrades(service, stalls, { cors: http.cors, hosts }, http.notices);
  const direct = new DirectCalls(service, new StandIns());

  const plugins = new Lifecycle((error) => service.formatter.log(error));
  if (startsPlugins) await plugins.start(options.plugins ?? [], project.schema, report);

  const shutdown = new Shutdown(service, plugins);
  const handle = (req: IncomingMessage, res: ServerResponse, next?: Next): void =>
    http.handle(req, res, next);
  const endpoint = Object.assign(handle, {
    schema: project.schema,
    execute: (request: ExecuteRequest) => direct.execute(request),
    subscribe: (request: ExecuteRequest) => direct.subscribe(request),
    attach: (server: Server, path = '/graphql', settings = {}) => upgrades.attach(server, path, settings),
    usage: () => service.load.usage(),
    close: () => shutdown.close(),
    shutDown: (server: Server, settings?: ShutDownOptions) => shutdown.shutDown(server, settings),
  });
  return { endpoint, warnings: [...project.warnings, ...report.diagnostics] };
}
