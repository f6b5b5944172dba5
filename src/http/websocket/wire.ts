import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import type { StreamReader } from '../../errors/response.js';
import { parsedSizeOf } from '../../limits/load/input-size.js';
import { SMALL_BYTES, Use } from '../../limits/load/memory.js';
import { Phase, type Owner } from '../../limits/load/owner.js';
import type { Service } from '../../request/service.js';
import { ignore } from '../../values/promises.js';
import { PING_MS } from '../framings.js';
import { LINGER_MS, type Peer, type StallWatch } from '../stall-watch.js';

/** A close code, with its reason. graphql-ws connects again after each of these. */
export type Farewell = readonly [code: number, reason: string];
export const SHUTTING_DOWN: Farewell = [1001, 'The server is shutting down.'];
export const OVERLOADED: Farewell = [1013, 'The server is short of memory. Try again shortly.'];
export const EXPIRED: Farewell = [4403, 'The credentials have expired.'];

const CLOSE_WAIT_MS = 1000;
/** The header and mask of a client's ping or pong. */
const CONTROL_FRAME_BYTES = 6;

/** The bytes of one WebSocket in both directions. Its owner is charged for all that are waiting, and ends with it. */
export class Wire implements Peer, StreamReader {
  readonly socket: Socket;
  readonly owner: Owner;
  isStalled = false;
  /** While a message is being handed on, the memory that it takes once parsed. Whoever keeps it must charge that. */
  messageBytes = 0;
  /** Called when there is no room for a message. Nothing more is read, and the socket must be closed. */
  onOverload = (): void => this.close(OVERLOADED);
  readonly #ws: WebSocket;
  readonly #service: Service;
  /** The first of these is waiting for room. */
  readonly #inbox: Buffer[] = [];
  #handle: (text: string) => void = ignore;
  #arrivingBytes = 0;
  #awaitsPong = false;
  #isDeaf = false;
  #farewell: Farewell | undefined;

  constructor(ws: WebSocket, socket: Socket, service: Service, stalls: StallWatch) {
    this.#ws = ws;
    this.socket = socket;
    this.#service = service;
    this.owner = service.load.owners.open(Phase.Both);
    stalls.add(this, this.owner);
    const pings = setInterval(() => {
      if (!this.#awaitsPong) ws.ping();
      this.#awaitsPong = true;
    }, PING_MS).unref();
    const noteControl = ({ length }: Buffer): void => this.#noteArriving(-length - CONTROL_FRAME_BYTES);
    socket.prependListener('data', ({ length }: Buffer) => this.#noteArriving(length));
    // The library answers each ping, whether or not the client reads.
    ws.on('ping', noteControl).on('ping', this.#noteUnsent);
    ws.on('pong', noteControl).on('pong', () => (this.#awaitsPong = false));
    ws.on('message', (data: Buffer) => this.#receive(data));
    // The library closes the socket after a bad frame, which is the client's fault.
    ws.on('error', ignore).once('close', () => {
      clearInterval(pings);
      this.#inbox.length = 0;
      this.owner.end(Phase.Both);
    });
  }

  get unsentBytes(): number {
    return this.#ws.bufferedAmount;
  }

  get awaited(): Peer['awaited'] {
    if (this.unsentBytes > 0) return 'reader';
    if (this.#inbox.length > 0) return undefined;
    return this.#arrivingBytes > SMALL_BYTES ? 'sender' : this.#awaitsPong ? 'reader' : undefined;
  }

  onMessage(handle: (text: string) => void): void {
    this.#handle = handle;
  }

  send(text: string): void {
    if (this.#ws.readyState !== this.#ws.OPEN) return;
    // It may be a mutation's answer, so it is sent all the same, but it is among the last.
    if (text.length > SMALL_BYTES && !this.#service.load.memory.hasRoomToBuffer(text.length))
      this.#overload();
    this.#ws.send(text, this.#noteUnsent);
    this.#noteUnsent();
  }

  /** Closes once all that was sent has gone out. A client that does not answer that is cut off. */
  close(farewell: Farewell): void {
    const ws = this.#ws;
    this.#farewell ??= farewell;
    // An answer might not be sent, and the client would send its operation again on its next connection.
    this.#isDeaf = true;
    if (this.unsentBytes > 0 || ws.readyState !== ws.OPEN) return;
    const timer = setTimeout(() => ws.terminate(), CLOSE_WAIT_MS).unref();
    this.owner.after(Phase.Delivery, () => clearTimeout(timer));
    ws.close(...this.#farewell);
  }

  onStall(stillMs: number): void {
    const { memory } = this.#service.load;
    const isInTheWay = this.awaited === 'sender' ? memory.isCrowdedWithBodies : memory.isBackedUp;
    const isGone = this.#awaitsPong && (this.unsentBytes === 0 || stillMs > LINGER_MS);
    if (isGone || this.#farewell || isInTheWay) this.cut();
  }

  cut(): void {
    this.#ws.terminate();
  }

  readonly #noteUnsent = (): void => {
    const { limits, load } = this.#service;
    const { unsentBytes } = this;
    this.owner.setBytes(Use.Reply, unsentBytes);
    if (this.#farewell) this.close(this.#farewell);
    // A client that does not read its answers is not listened to either.
    const mustPause =
      unsentBytes > (load.memory.isBackedUp ? 0 : limits.streamBytes) || this.#inbox.length > 0;
    if (mustPause) this.#ws.pause();
    else if (this.#ws.isPaused) this.#ws.resume();
  };

  #noteArriving(bytes: number): void {
    this.#arrivingBytes = Math.max(0, this.#arrivingBytes + bytes);
    const held = this.#inbox.reduce((sum, { length }) => sum + length, this.#arrivingBytes);
    this.owner.setBytes(Use.Body, held);
    if (bytes > 0 && held > SMALL_BYTES && !this.#service.load.memory.hasRoomToBuffer(0, held)) this.cut();
  }

  #receive(data: Buffer): void {
    this.#arrivingBytes = 0;
    if (this.#isDeaf) return;
    if (this.#inbox.push(data) === 1) this.#admitMessages();
  }

  /** Hands the messages on in their order, each once there is room to parse it. */
  #admitMessages(): void {
    try {
      while (this.#inbox.length > 0) {
        const bytes = parsedSizeOf(this.#inbox[0]!);
        const turn = this.#service.load.admission.input(this.owner, bytes);
        if (turn) {
          const goOn = (): void => {
            this.#handOn(bytes);
            this.#admitMessages();
          };
          turn.then(goOn, () => this.#overload());
          break;
        }
        this.#handOn(bytes);
      }
    } catch {
      this.#overload();
    }
    this.#noteArriving(0);
    this.#noteUnsent();
  }

  #handOn(bytes: number): void {
    const data = this.#inbox.shift();
    this.owner.addBytes(Use.Input, -bytes);
    this.messageBytes = bytes;
    if (data && !this.#isDeaf) this.#handle(data.toString());
  }

  #overload(): void {
    this.#inbox.length = 0;
    this.#isDeaf = true;
    this.onOverload();
    this.#noteUnsent();
  }
}
