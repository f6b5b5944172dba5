import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Request, Response } from 'express';
import type { Budget } from '../limits/budget.js';
import type { Owner } from '../limits/load/owner.js';
import type { GraphQLResponse } from '../errors/response.js';
import type { IncrementalFormat } from '../graphql/incremental.js';

/** What a `context` function is told. */
export interface RequestDetails {
  /** Under `http.createServer`, these two are Node's own and lack Express's members. */
  readonly req: Request;
  readonly res: Response;
  /** Aborted when the client goes away, `limits.timeoutMs` passes or its stream ends. */
  readonly signal: AbortSignal;
  /** What a WebSocket's client sent with its first message. `req` is then its handshake. */
  readonly connectionParams?: Readonly<Record<string, unknown>> | undefined;
}

const OWNER = Symbol('owner');
/** One getter for all. V8 keeps a getter in the old generation, so a closure would keep its whole request alive. */
const SIGNAL: PropertyDescriptor = {
  get(this: { readonly [OWNER]: Owner }) {
    return this[OWNER].signal;
  },
  enumerable: true,
  configurable: true,
};

/** One request from a client, which may hold several operations. */
export class ClientRequest {
  readonly req: IncomingMessage;
  readonly res: ServerResponse;
  readonly budget: Budget;
  readonly owner: Owner;
  /** Set for a GET, which must change nothing. */
  isReadOnly = false;
  isBatch = false;
  /** Whether the transport can carry a subscription. */
  takesEvents = false;
  /** Set if it can carry the later parts of a `@defer` or `@stream`. */
  incrementalFormat: IncrementalFormat | undefined = undefined;
  connectionParams: RequestDetails['connectionParams'] = undefined;
  /** When its credentials run out, in milliseconds since 1970. */
  expiresAt = Infinity;
  /** Told the response if the request times out or is shed, since its operations may then never end. */
  onTimeout: ((response: GraphQLResponse) => unknown)[] | undefined = undefined;
  /** Set if the context is made already: by a test, or for all operations of a batch. */
  context: unknown = undefined;
  /** Set from when the context is asked for until it is there. */
  contextStartTime: number | undefined = undefined;
  /** When `limits.timeoutMs` runs out. Set once the body has arrived. */
  deadline: number | undefined = undefined;

  constructor(req: IncomingMessage, res: ServerResponse, budget: Budget) {
    this.req = req;
    this.res = res;
    this.budget = budget;
    this.owner = budget.owner;
  }

  /** Throws if the request was given up while its context was being made. */
  noteContext(): void {
    if (this.contextStartTime !== undefined && this.budget.stoppedBy) throw this.budget.stoppedBy;
    this.contextStartTime = undefined;
  }

  /** Adds what every function of a user's is told to `more`, a plain object that they may spread. */
  details<More extends object>(more: More): RequestDetails & More {
    const details = more as Record<PropertyKey, unknown>;
    details.req = this.req;
    details.res = this.res;
    if (this.connectionParams) details.connectionParams = this.connectionParams;
    Object.defineProperty(details, OWNER, { value: this.owner });
    return Object.defineProperty(details, 'signal', SIGNAL) as RequestDetails & More;
  }
}
