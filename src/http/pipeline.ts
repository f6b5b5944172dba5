import type { Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { requestError, type RequestError } from '../errors/request-error.js';
import { Phase, type Owner } from '../limits/load/owner.js';
import { Use } from '../limits/load/memory.js';

/** The requests of one connection that may run ahead of the reply that is being sent, and the bytes of their replies. */
const AHEAD = { requests: 16, bytes: 1024 * 1024 };
const MOST_WAITING = 1024;

export interface Pipelined {
  readonly owner: Owner;
  noteClosed(): void;
}

/**
 * The requests that a client has sent on one connection without waiting for the reply before. Node keeps their
 * replies in memory until it is their turn, and does not tell them if the connection closes before that.
 */
export class Pipeline {
  /** Also those that were refused, whose replies wait like the others. */
  readonly #all = new Set<Pipelined>();
  readonly #running = new Set<Pipelined>();
  /** In the order of their arrival, each with the function that starts it. */
  readonly #waiting = new Map<Pipelined, () => void>();
  #isFull = false;
  #isStarting = false;

  constructor(socket: Socket) {
    socket.once('close', () => {
      for (const { owner } of this.#waiting.keys()) owner.end(Phase.Work);
      this.#waiting.clear();
      for (const request of this.#all) request.noteClosed();
    });
  }

  /** Tells the request if the connection closes before its reply has gone. */
  add(request: Pipelined): void {
    this.#all.add(request);
    request.owner.after(Phase.Delivery, () => {
      this.#all.delete(request);
      if (this.#running.delete(request)) this.#startNext();
    });
  }

  /** Whether a request is waiting or running behind this one, whose reply would be lost if the connection closed. */
  hasLaterThan(request: Pipelined): boolean {
    const last = [...this.#running, ...this.#waiting.keys()].at(-1);
    return last !== undefined && last !== request;
  }

  /** Calls `start` when the request may run, which may be at once. Throws a `RequestError` if too many are waiting. */
  enter(request: Pipelined, start: () => void, mayWait: boolean): void {
    // The refusal closes the connection, so nothing behind it may run either.
    this.#isFull ||= !mayWait || this.#waiting.size >= MOST_WAITING;
    if (this.#isFull) throw tooMany();
    this.#waiting.set(request, start);
    this.#startNext();
  }

  #startNext(): void {
    if (this.#isStarting) return;
    this.#isStarting = true;
    for (const [request, start] of this.#waiting) {
      if (!this.#hasRoom()) break;
      this.#waiting.delete(request);
      this.#running.add(request);
      start();
    }
    this.#isStarting = false;
  }

  #hasRoom(): boolean {
    let bytes = 0;
    for (const { owner } of this.#running) bytes += owner.bytesFor(Use.Reply);
    return this.#running.size < AHEAD.requests && bytes < AHEAD.bytes;
  }
}

/** Node gives a response the socket once the replies before it have gone. A serverless adapter may never give one. */
export function isQueued(res: ServerResponse): boolean {
  return res.socket === null && !res.writableFinished && serverOf(res.req?.socket) !== undefined;
}

export function serverOf(
  socket: (Socket & { readonly server?: Server | null }) | undefined,
): Server | undefined {
  return socket?.server ?? undefined;
}

function tooMany(): RequestError {
  return requestError('SERVICE_UNAVAILABLE', 'Too many requests are waiting on this connection.', {
    status: 503,
    headers: { connection: 'close', 'retry-after': '1' },
  });
}
