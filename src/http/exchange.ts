import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { shuttingDown } from '../errors/request-error.js';
import type { StreamReader } from '../errors/response.js';
import type { ClientRequest } from '../execution/client-request.js';
import { overloaded, SMALL_BYTES, Use } from '../limits/load/memory.js';
import { Phase, type Client, type Owner } from '../limits/load/owner.js';
import type { Service } from '../request/service.js';
import { getOrCreate } from '../values/collections.js';
import { isQueued, Pipeline, serverOf, type Pipelined } from './pipeline.js';
import { LINGER_MS, type Peer, type StallWatch } from './stall-watch.js';

/** Node's and Express's objects for a request that waits. */
const BYTES_PER_WAITING_REQUEST = 4096;

/** What the exchanges of one endpoint share. */
export interface Transport {
  readonly service: Service;
  readonly stalls: StallWatch;
  readonly pipelines: WeakMap<Socket, Pipeline>;
}

/** One HTTP request and its reply. It ends its owner's delivery when the reply has gone or the connection has. */
export class Exchange implements Client, Peer, Pipelined, StreamReader {
  readonly req: IncomingMessage;
  readonly res: ServerResponse;
  readonly socket: Socket;
  readonly service: Service;
  readonly request: ClientRequest;
  readonly owner: Owner;
  isStalled = false;
  isStream = false;

  // These are made for every request, and on Node 20 `private` members are much cheaper to set up than `#` ones.
  private readonly transport: Transport;
  private isAnswered = false;
  /** Set while the rest of the body is being waited for. */
  private refuseBody: ((reason: Error) => void) | undefined = undefined;

  constructor(req: IncomingMessage, res: ServerResponse, transport: Transport) {
    this.req = req;
    this.res = res;
    this.socket = req.socket;
    rememberAddress(req.socket);
    this.transport = transport;
    this.service = transport.service;
    this.request = this.service.open(req, res, Phase.Both);
    this.owner = this.request.owner;
    this.owner.client = this;
    const isPipelined = isQueued(res);
    if (res.destroyed || (isPipelined && req.socket.destroyed)) {
      this.noteClosed();
      return;
    }
    res.on('close', this.noteClosed.bind(this));
    if (isPipelined) this.pipeline().add(this);
  }

  get unsentBytes(): number {
    return this.res.writableLength ?? 0;
  }

  get awaited(): Peer['awaited'] {
    if (this.refuseBody) return this.req.isPaused() ? undefined : 'sender';
    return this.socket.writableLength > 0 ? 'reader' : undefined;
  }

  /** Calls `start` at once, or when it is the turn of a pipelined request. Throws a `RequestError`. */
  begin(start: () => void): void {
    const { service, socket, owner } = this;
    const isPipelined = isQueued(this.res) && !owner.hasEnded(Phase.Delivery);
    // A server that has stopped listening gets only the requests that were on their way, and those are served.
    if (service.isClosing && (isPipelined || serverOf(socket)?.listening !== false)) throw shuttingDown();
    if (!isPipelined) return start();
    owner.addBytes(Use.Input, BYTES_PER_WAITING_REQUEST);
    this.pipeline().enter(this, start, service.load.memory.hasRoomToKeep(BYTES_PER_WAITING_REQUEST));
  }

  /** `refuse` is called if the client stops sending while its memory is needed, or at shutdown. Undefined ends the wait. */
  awaitBody(refuse: ((reason: Error) => void) | undefined): void {
    this.refuseBody = refuse;
    if (refuse) this.transport.stalls.add(this, this.owner);
  }

  /** Whether there is room to keep a reply of this size until its client has read it. */
  hasRoomFor(bytes: number): boolean {
    return (
      bytes <= SMALL_BYTES || this.service.load.memory.hasRoomToBuffer(bytes, this.owner.bytesFor(Use.Body))
    );
  }

  /** To be called before the headers of the reply are written. */
  beforeReply(): void {
    if (this.service.isClosing && !this.transport.pipelines.get(this.socket)?.hasLaterThan(this))
      this.res.shouldKeepAlive = false;
  }

  /** Charges what has been written but not sent. */
  noteUnsent(): void {
    this.owner.setBytes(Use.Reply, this.unsentBytes);
    this.transport.stalls.add(this, this.owner);
  }

  /** To be called once all of the reply has been written, by the endpoint or by the app. */
  finish(): void {
    this.isAnswered = true;
    // A mock of a response may never finish or close.
    if (this.res.writableFinished !== false) return this.owner.end(Phase.Both);
    this.noteUnsent();
    this.res.once('finish', this.noteClosed.bind(this));
    this.owner.end(Phase.Work);
  }

  noteClosed(): void {
    if (!this.isAnswered && !this.res.writableEnded) this.owner.abort();
    this.owner.end(Phase.Delivery);
  }

  onStall(stillMs: number): void {
    const { isClosing, load } = this.service;
    if (this.refuseBody) {
      const isInTheWay = load.memory.isCrowdedWithBodies && this.owner.bytesFor(Use.Body) > 0;
      if (isClosing || isInTheWay) this.refuseBody(isClosing ? shuttingDown() : overloaded());
    } else if (
      isClosing ||
      load.memory.isBackedUp ||
      (this.isStream && this.isAnswered && stillMs > LINGER_MS)
    ) {
      this.cut();
    }
  }

  cut(): void {
    // A queued response would wait for its turn before it broke the connection.
    (isQueued(this.res) ? this.socket : this.res).destroy();
  }

  private pipeline(): Pipeline {
    return getOrCreate(this.transport.pipelines, this.socket, () => new Pipeline(this.socket));
  }
}

/** A socket remembers its peer's address once that has been read, and cannot tell it after the client has hung up. */
export function rememberAddress(socket: (Socket & { readonly _peername?: unknown }) | undefined): unknown {
  // Where Node keeps it. Looking there first saves most requests a slow getter.
  return socket?._peername ?? socket?.remoteAddress;
}
