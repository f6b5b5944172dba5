import { sizeOf } from '../limits/load/input-size.js';

/** A published payload. All the queues that it waits in share it, so it is counted once. */
export interface QueuedEvent<Payload> {
  readonly payload: Payload;
  /** Measured when it first has to wait. */
  bytes: number | undefined;
  queues: number;
}

export interface Queue {
  readonly queuedBytes: number;
  /** Empties the queue, and ends its subscription with an error. */
  overflow(mostBytes: number): void;
}

/** Bounds the bytes of the events that the subscribers of one pub/sub have not read yet. */
export class Backlog {
  readonly #mostBytes: number;
  /** Those that are behind. */
  readonly #queues = new Set<Queue>();
  #bytes = 0;

  constructor(mostBytes: number) {
    this.#mostBytes = mostBytes;
  }

  /** Gives the size of the event. */
  hold(event: QueuedEvent<unknown>, queue: Queue): number {
    event.bytes ??= sizeOf(event.payload);
    if (event.queues++ === 0) this.#bytes += event.bytes;
    this.#queues.add(queue);
    return event.bytes;
  }

  release(event: QueuedEvent<unknown>, queue: Queue): void {
    if (--event.queues === 0) this.#bytes -= event.bytes!;
    if (queue.queuedBytes === 0) this.#queues.delete(queue);
  }

  /** Ends the subscribers that are furthest behind until the rest fit. */
  trim(): void {
    if (this.#bytes <= this.#mostBytes) return;
    for (const queue of [...this.#queues].sort((a, b) => b.queuedBytes - a.queuedBytes))
      if (this.#bytes > this.#mostBytes) queue.overflow(this.#mostBytes);
  }
}
