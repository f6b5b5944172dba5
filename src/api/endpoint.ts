import { IncomingMessage, ServerResponse, type Server } from 'node:http';
import { Socket } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { print, type DocumentNode, type FormattedExecutionResult, type GraphQLSchema } from 'graphql';
import { HotOperations } from '../compile/hot.js';
import { HttpHandler, type Next } from '../http/handler.js';
import { Upgrades } from '../http/websocket/upgrades.js';
import { Exchange } from '../operation/exchange.js';
import { Pipeline } from '../operation/pipeline.js';
import { toJson } from '../operation/reply.js';
import type { Project } from '../resolvers/project.js';
import { isDocument } from '../sdl/parse.js';
import type { Options } from './options.js';
import { printWarnings, startProject, warningsForServing } from './start.js';

export interface ExecuteRequest {
  readonly query?: string | DocumentNode;
  /** The id of a persisted operation, in place of `query`. */
  readonly documentId?: string;
  readonly variables?: Readonly<Record<string, unknown>> | null;
  readonly operationName?: string | null;
  /** Used as it is. Without it, the `context` option is called with a blank request. */
  readonly context?: object;
}

/** A request handler for Express 4 and 5, and for `http.createServer`. */
export interface Endpoint {
  (req: IncomingMessage, res: ServerResponse, next?: Next): void;
  readonly schema: GraphQLSchema;
  /** Runs an operation without HTTP, and gives what a client would get. */
  execute(request: ExecuteRequest): Promise<FormattedExecutionResult>;
  /** Also serves graphql-ws on this server, at `path` (default `/graphql`). */
  attach(server: Server, path?: string): void;
  /** Ends every stream and WebSocket, refuses new ones, and waits for the requests that are under way. */
  close(): Promise<void>;
}

/** Reads `./schema` and `./resolvers`, or what the options name. Rejects with a `SchemaError`. */
export async function graphfold(given: Options = {}): Promise<Endpoint> {
  const { project, options } = await startProject(given);
  printWarnings(warningsForServing(project, options));
  return createEndpoint(project, options);
}

export function createEndpoint(project: Project, options: Options): Endpoint {
  const { compile = true } = options;
  const pipeline = new Pipeline(
    project,
    options,
    compile ? new HotOperations(compile === 'always') : undefined,
  );
  const http = new HttpHandler(pipeline, options);
  const handle = (req: IncomingMessage, res: ServerResponse, next?: Next): void =>
    http.handle(req, res, next);
  const upgrades = new Upgrades(pipeline, http.cors);
  return Object.assign(handle, {
    attach: (server: Server, path = '/graphql') => upgrades.attach(server, path),
    async close() {
      await pipeline.close();
      // The last messages of the streams go out before their sockets close.
      await setImmediate();
      await upgrades.close();
    },
    schema: project.schema,
    execute: (request: ExecuteRequest) => executeDirectly(pipeline, request),
  });
}

async function executeDirectly(
  pipeline: Pipeline,
  request: ExecuteRequest,
): Promise<FormattedExecutionResult> {
  const params = isDocument(request?.query) ? { ...request, query: print(request.query) } : request;
  const req = new IncomingMessage(new Socket());
  const exchange = new Exchange(req, new ServerResponse(req), pipeline.limits);
  const { body } = await pipeline.answer(params, exchange, request?.context);
  try {
    return JSON.parse(toJson(body)) as FormattedExecutionResult;
  } catch (error) {
    return pipeline.presenter.unserialisable(error).body;
  }
}
