import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { setImmediate } from 'node:timers/promises';
import type { FormattedExecutionResult, GraphQLSchema } from 'graphql';
import { HotOperations } from '../execution/compiled/hot.js';
import { HttpHandler, type Next } from '../http/handler.js';
import { StandIns } from '../http/stand-in.js';
import { Upgrades } from '../http/websocket/upgrades.js';
import { Service } from '../request/service.js';
import type { Project } from '../project/project.js';
import { DirectCalls, type ExecuteRequest } from './direct.js';
import type { Options } from './options.js';
import { printWarnings, startProject, warningsForServing } from './start.js';

/** A request handler for Express 4 and 5, and for `http.createServer`. */
export interface Endpoint {
  (req: IncomingMessage, res: ServerResponse, next?: Next): void;
  readonly schema: GraphQLSchema;
  /** Runs an operation without HTTP, and gives what a client would get. */
  execute(request: ExecuteRequest): Promise<FormattedExecutionResult>;
  /** Starts a subscription without HTTP. A refusal, or the error that ends it, is its last result. */
  subscribe(request: ExecuteRequest): Promise<AsyncIterableIterator<FormattedExecutionResult>>;
  /** Also serves graphql-ws on this server, at `path` (default `/graphql`). */
  attach(server: Server, path?: string): void;
  /** Ends every stream and WebSocket, refuses new ones, and waits for the requests that are under way. */
  close(): Promise<void>;
}

/** Reads `./schema` and `./resolvers`, or what the options name. Rejects with a `SchemaError`. */
export function graphfold<Context>(options: Options<Context>): Promise<Endpoint>;
// For functions that are each annotated with their own idea of the context.
export function graphfold(options?: Options): Promise<Endpoint>;
export async function graphfold(given: Options = {}): Promise<Endpoint> {
  const { project, options } = await startProject(given);
  printWarnings(warningsForServing(project, options));
  return createEndpoint(project, options);
}

export function createEndpoint(project: Project, options: Options): Endpoint {
  const { compile = true } = options;
  const service = new Service(
    project,
    options,
    compile ? new HotOperations(compile === 'always') : undefined,
  );
  const http = new HttpHandler(service, options);
  const handle = (req: IncomingMessage, res: ServerResponse, next?: Next): void =>
    http.handle(req, res, next);
  const upgrades = new Upgrades(service, http.cors);
  const direct = new DirectCalls(service, new StandIns());
  return Object.assign(handle, {
    attach: (server: Server, path = '/graphql') => upgrades.attach(server, path),
    async close() {
      await service.close();
      // The last messages of the streams go out before their sockets close.
      await setImmediate();
      await upgrades.close();
    },
    schema: project.schema,
    execute: (request: ExecuteRequest) => direct.execute(request),
    subscribe: (request: ExecuteRequest) => direct.subscribe(request),
  });
}
