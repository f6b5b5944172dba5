// What the hooks of a request are given.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { DocumentNode, FormattedExecutionResult, GraphQLSchema, OperationDefinitionNode } from 'graphql';
import type { Freshness } from '../errors/response.js';
import type { Fragments } from '../graphql/collect-fields.js';
import type { MaybePromise } from '../values/guards.js';

export interface PluginRequest {
  readonly req: IncomingMessage;
  /** Undefined when the schema runs in another server. */
  readonly res: ServerResponse | undefined;
  /** Aborted when the client goes away, `limits.timeoutMs` passes or its stream ends. */
  readonly signal: AbortSignal;
  /** What a WebSocket's client sent with its first message. */
  readonly connectionParams?: Readonly<Record<string, unknown>> | undefined;
  /** The context so far. */
  readonly context: object;
  /** Ends this request's subscription at that time, in milliseconds since 1970, because its credentials expire. */
  readonly expireAt: (time: number) => void;
}

export interface BodyRequest {
  readonly req: IncomingMessage;
  readonly res: ServerResponse;
  readonly signal: AbortSignal;
  /** The whole body, inflated and within `limits.bodyBytes`. A decoder that reads `req` instead sets its own limits. */
  readonly read: () => Promise<Buffer>;
  /** `limits.bodyBytes`, for a decoder that reads `req`. */
  readonly bodyBytes: number;
  /** Resolves when there is memory for what `parseJson` will make of this text, and charges it to the request. May refuse. */
  readonly reserveJson: (text: string) => Promise<void>;
  /** Parses within `limits.nesting`, or throws a refusal that starts with `subject`, such as "The body". */
  readonly parseJson: (text: string, subject: string) => unknown;
  /** Resolves when the request has been refused, has run or has timed out, even if its client has gone. A stream goes on after it. */
  readonly answered: Promise<void>;
  /** Resolves when the reply has been sent or the connection has closed. `res` does not always tell. */
  readonly closed: Promise<void>;
}

/** Gives what a JSON body would hold: `{ query, variables, ... }`, or a list of those for a batch. */
export type BodyDecoder = (request: BodyRequest) => MaybePromise<unknown>;

/** An operation that is valid and within the limits. All hooks get the same object. */
export interface PluginOperation<Context = unknown> {
  /** The text, also of a persisted operation. */
  readonly query: string;
  readonly document: DocumentNode;
  readonly operation: OperationDefinitionNode;
  readonly fragments: Fragments;
  /** Coerced, with their defaults. Neither they nor the document may be changed. */
  readonly variables: Readonly<Record<string, unknown>>;
  /** The variables as the client sent them. */
  readonly sentVariables: Readonly<Record<string, unknown>> | undefined;
  /** The audience's. */
  readonly schema: GraphQLSchema;
  /** Undefined for the public. */
  readonly audience: string | undefined;
  /** What `limits.cost` counts. Worked out when it is first read. */
  readonly cost: number;
  readonly context: Context;
  readonly req: IncomingMessage;
  /** A stand-in that sends nothing, on a WebSocket and for `endpoint.execute`. */
  readonly res: ServerResponse;
  readonly signal: AbortSignal;
  /** Sets a header of the HTTP response. It has no effect on a WebSocket, or once a stream has begun. */
  readonly setHeader: (name: string, value: string | readonly string[]) => void;
  /** Adds members to the `info` of each resolver. To be called before the operation is executed. */
  readonly addToInfo: (members: object) => void;
}

/** A result that caches may keep. It is sent as it is, with `Cache-Control` and an `ETag`. */
export interface CacheableResult extends Freshness {
  /** The whole result as UTF-8, which must not be changed afterwards. */
  readonly json: Uint8Array;
}

export interface ObservedOperation {
  /** Undefined, like `name` and `query`, if the request was refused before that was known. */
  readonly type: 'query' | 'mutation' | 'subscription' | undefined;
  readonly name: string | undefined;
  readonly query: string | undefined;
  /** As the client sent them. */
  readonly variables: Readonly<Record<string, unknown>> | undefined;
  readonly context: unknown;
  readonly req: IncomingMessage;
  /** When parsing began, as `performance.now()` gives it. */
  readonly startTime: number;
}

export interface OperationObserver {
  /** Around execution, as for an async context. Must call `execute` once and return its result. A throw is the response. */
  around?<T>(execute: () => T): T;
  /** Last, with what the client gets. It is not waited for, and a throw is logged. */
  end?(result: FormattedExecutionResult): void;
}
