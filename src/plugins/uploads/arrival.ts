import { finished, type Readable } from 'node:stream';
import type { Busboy } from 'busboy';
import { messageOf } from '../../plugin.js';
import type { BodyRequest, FileLimits, Form } from './form.js';
import { malformed, overLimit, refusal } from './refusals.js';
import type { Room, Tenant } from './room.js';

const STALL_MS = 60_000;
/** More than busboy allows the headers of a part. */
const PART_HEADER_BYTES = 32_768;
/** The bytes that carry the map may go on with files. */
const READ_AHEAD_BYTES = 2 ** 20;

export interface Shared {
  readonly limits: FileLimits;
  readonly disk: Room;
  /** For the text parts. */
  readonly memory: Room;
}

/** Feeds one request's body through the parser into its form, for as long as it keeps coming and there is room. */
export class Arrival implements Tenant {
  readonly #request: BodyRequest;
  readonly #form: Form;
  readonly #shared: Shared;
  readonly #stop = new AbortController();
  readonly #startTime = performance.now();
  #received = 0;
  #isOver = false;
  /** Files are written in turn, though one chunk may hold several. */
  #written: Promise<void> = Promise.resolve();

  constructor(request: BodyRequest, form: Form, shared: Shared) {
    this.#request = request;
    this.#form = form;
    this.#shared = shared;
  }

  get speed(): number | undefined {
    return this.#isOver ? undefined : this.#received / (performance.now() - this.#startTime + 1);
  }

  /** The first reason counts, and none does once all has arrived. */
  refuse(reason: unknown): void {
    this.#stop.abort(reason);
  }

  async read(source: Readable, parser: Busboy): Promise<void> {
    const { signal } = this.#stop;
    const stalled = setTimeout(
      () =>
        this.refuse(refusal('BAD_REQUEST', 408, `The upload stood still for ${STALL_MS / 1000} seconds.`)),
      STALL_MS,
    ).unref();
    const feed = (chunk: Buffer): void =>
      this.#attempt(() => {
        stalled.refresh();
        this.#count(chunk.length);
        if (!parser.write(chunk)) source.pause();
      });
    try {
      await new Promise<void>((resolve, reject) => {
        signal.addEventListener('abort', () => reject(signal.reason as Error));
        this.#takeParts(parser);
        parser.on('drain', () => source.resume()).on('finish', () => resolve(this.#written));
        finished(source, (error) =>
          error ? this.refuse(malformed('The upload was broken off.')) : this.#attempt(() => parser.end()),
        );
        source.on('data', feed).resume();
      });
      signal.throwIfAborted();
    } finally {
      this.#isOver = true;
      clearTimeout(stalled);
      this.#shared.memory.leave(this);
      source.off('data', feed).resume();
      // Only here, since busboy crashes if it is destroyed inside one of its own events.
      parser.destroy();
    }
  }

  #takeParts(parser: Busboy): void {
    const { limits, disk } = this.#shared;
    const refuseSyntax = (error: unknown): void =>
      this.refuse(malformed(`The multipart body is not valid: ${messageOf(error)}.`));
    const reserve = (bytes: number): void => {
      this.#stop.signal.throwIfAborted();
      disk.take(this, bytes);
    };
    parser.on('error', refuseSyntax);
    parser.on('partsLimit', () =>
      this.refuse(overLimit('The request has too many files', 'uploads.maxFiles', limits.maxFiles)),
    );
    parser.on('field', (name: string | undefined, text, { valueTruncated }) =>
      this.#attempt(() => this.#form.addText(name ?? '', text, valueTruncated)),
    );
    parser.on('file', (given: string | undefined, stream, info) => {
      const name = given ?? '';
      stream.on('error', refuseSyntax);
      this.#attempt(() => {
        this.#form.expectFile(name);
        this.#written = this.#written
          .then(() => this.#form.addFile(name, stream, info, reserve))
          .catch((error: unknown) => this.refuse(error));
      });
    });
  }

  /** busboy skips whatever lies around the parts, and any part without a name, so no other limit sees those. */
  #count(bytes: number): void {
    const { bodyBytes } = this.#request;
    const { fileCount } = this.#form;
    const fileBytes = fileCount ? fileCount * (this.#shared.limits.maxFileBytes + PART_HEADER_BYTES) : 0;
    if (this.#received > 2 * bodyBytes + fileBytes + READ_AHEAD_BYTES)
      throw overLimit('The request has too many bytes outside its files', 'limits.bodyBytes', bodyBytes);
    this.#received += bytes;
    if (fileCount === undefined) this.#shared.memory.take(this, bytes);
  }

  #attempt(step: () => unknown): void {
    try {
      if (!this.#stop.signal.aborted) step();
    } catch (error) {
      this.refuse(error);
    }
  }
}
