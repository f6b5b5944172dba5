import type { FileHandle } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { messageOf } from '../../plugin.js';
import { openNameless } from './nameless-file.js';
import { streamOptions, type ReadOptions } from './upload.js';

const GONE = 'The upload has been removed, because its request is over.';

/** The files of one request, end to end in one file on disk, and the streams that read them. */
export class Spool {
  /** Bytes written so far. */
  size = 0;
  /** Resolves once the disk is free again. */
  readonly removed: Promise<void>;
  readonly #folder: string;
  readonly #streams = new Set<Readable>();
  #handle: Promise<FileHandle> | undefined;
  #markRemoved!: () => void;
  #idleTimer: NodeJS.Timeout | undefined;
  #idleMs = Infinity;
  #state: 'open' | 'released' | 'removed' = 'open';

  constructor(folder: string) {
    this.#folder = folder;
    this.removed = new Promise((resolve) => (this.#markRemoved = resolve));
  }

  /** One call at a time. */
  async append(bytes: Buffer): Promise<void> {
    if (this.#state !== 'open') throw new Error(GONE);
    try {
      const handle = await (this.#handle ??= openNameless(this.#folder));
      for (let done = 0; done < bytes.length;)
        done += (await handle.write(bytes, done, bytes.length - done, this.size + done)).bytesWritten;
      this.size += bytes.length;
    } catch (cause) {
      throw new Error(`An upload could not be written to ${this.#folder}: ${messageOf(cause)}`, { cause });
    }
  }

  createReadStream(start: number, end: number, options: ReadOptions | undefined): Readable {
    if (this.#state !== 'open')
      throw new Error(`${GONE} Call createReadStream() before the resolver returns.`);
    let position = start;
    const next = async (wanted: number): Promise<Buffer | null> => {
      this.#idleTimer?.refresh();
      if (position === end) return null;
      const buffer = Buffer.allocUnsafe(Math.min(wanted || 1, end - position));
      const { bytesRead } = await (await this.#handle!).read(buffer, 0, buffer.length, position);
      if (bytesRead === 0) throw new Error('The upload on disk is shorter than what was written.');
      position += bytesRead;
      return buffer.subarray(0, bytesRead);
    };
    const stream: Readable = new Readable({
      ...streamOptions(options),
      read(wanted) {
        next(wanted)
          .then((bytes) => this.push(bytes))
          .catch((error: Error) => this.destroy(error));
      },
    });
    this.#streams.add(stream);
    return stream.once('close', () => {
      this.#streams.delete(stream);
      if (this.#state === 'released') this.release();
    });
  }

  /** No more streams may be opened. Those that are open may go on to their end. */
  release(): void {
    if (this.#state === 'open') this.#state = 'released';
    if (this.#streams.size === 0) this.#remove();
  }

  /** For a stream that was forgotten, or a resolver that never returns. The shortest time given counts. */
  removeWhenIdle(ms: number, { keepsProcessAlive = false } = {}): void {
    if (this.#state === 'removed' || ms >= this.#idleMs) return;
    this.#idleMs = ms;
    clearTimeout(this.#idleTimer);
    this.#idleTimer = setTimeout(() => this.#remove(), ms);
    if (!keepsProcessAlive) this.#idleTimer.unref();
  }

  #remove(): void {
    if (this.#state === 'removed') return;
    this.#state = 'removed';
    clearTimeout(this.#idleTimer);
    for (const stream of this.#streams) {
      // An error that nobody listens for would end the process.
      if (stream.listenerCount('error') === 0) stream.on('error', (error) => process.emitWarning(error));
      stream.destroy(new Error(`${GONE} One of its streams was left unread for ${this.#idleMs} ms.`));
    }
    Promise.resolve(this.#handle)
      .then((handle) => handle?.close())
      .then(this.#markRemoved, this.#markRemoved);
  }
}
