import type { Socket } from 'node:net';
import { Phase, type Owner } from '../limits/load/owner.js';
import { readSendQueues, sendQueueOf } from './send-queues.js';

const TICK_MS = 2500;
/**
 * How long a client may stand still. The system reports a reader's progress in steps of up to 100 KB, so one that
 * has been seen to read gets longer.
 */
const PATIENCE_MS = { sender: 5000, reader: 15_000, provenReader: 60_000 };
/** At shutdown, so that one who has stopped does not use up the whole time that the others have to finish. */
const LAST_PATIENCE_MS = { sender: 5000, reader: 5000, provenReader: 15_000 };
/** How long a reader may stand still and yet fetch the error that ended its stream. */
export const LINGER_MS = 90_000;

/** A client that the server may have to wait for. */
export interface Peer {
  readonly socket: Socket;
  /** What the client has to do before the server can go on, if anything. */
  readonly awaited: 'sender' | 'reader' | undefined;
  /** Set by the watch. */
  isStalled: boolean;
  /** Called every few seconds while it is stalled. */
  onStall(stillMs: number): void;
}

interface Progress {
  readonly role: Peer['awaited'];
  bytes: number | undefined;
  /** Counted in ticks, so that a busy event loop is not held against the client. */
  stillMs: number;
  hasMoved: boolean;
}

type CountingSocket = Socket & { _handle?: { bytesWritten?: number; writeQueueSize?: number } | null };

/** Tells slow clients from those that have stopped. It has a timer only while it has peers. */
export class StallWatch {
  readonly #peers = new Map<Peer, Progress | undefined>();
  readonly #service: { readonly isClosing: boolean };
  #timer: NodeJS.Timeout | undefined;

  constructor(service: { readonly isClosing: boolean }) {
    this.#service = service;
  }

  /** Watches the peer until its owner's delivery ends. */
  add(peer: Peer, owner: Owner): void {
    if (this.#peers.has(peer)) return;
    this.#peers.set(peer, undefined);
    this.#timer ??= setInterval(() => this.#tick(), TICK_MS).unref();
    owner.after(Phase.Delivery, () => {
      this.#peers.delete(peer);
      if (this.#peers.size > 0) return;
      clearInterval(this.#timer);
      this.#timer = undefined;
    });
  }

  #tick(): void {
    const patienceMs = this.#service.isClosing ? LAST_PATIENCE_MS : PATIENCE_MS;
    let queues: ReturnType<typeof readSendQueues> | undefined;
    for (const [peer, progress] of this.#peers) {
      const { awaited: role, socket } = peer;
      // Most waits are over by the next tick, and are never measured.
      if (!role || progress?.role !== role) {
        peer.isStalled = false;
        this.#peers.set(peer, role && { role, bytes: undefined, stillMs: 0, hasMoved: false });
        continue;
      }
      const bytes =
        role === 'sender'
          ? socket.bytesRead
          : handedToSystem(socket) - sendQueueOf(socket, (queues ??= readSendQueues()));
      const hasMoved = bytes > (progress.bytes ?? Infinity);
      progress.bytes = bytes;
      progress.hasMoved ||= hasMoved;
      progress.stillMs = hasMoved ? 0 : progress.stillMs + TICK_MS;
      peer.isStalled =
        progress.stillMs >= patienceMs[role === 'reader' && progress.hasMoved ? 'provenReader' : role];
      if (peer.isStalled) peer.onStall(progress.stillMs);
    }
  }
}

/** A socket's own counts move only when a whole write is done, which for a large reply may take minutes. */
function handedToSystem(socket: CountingSocket & { _parent?: CountingSocket | null }): number {
  // A TLS socket's bytes are counted on the TCP socket beneath it.
  const { bytesWritten, writeQueueSize } = (socket._parent ?? socket)._handle ?? {};
  return bytesWritten === undefined
    ? socket.bytesWritten - socket.writableLength
    : bytesWritten - (writeQueueSize ?? 0);
}
