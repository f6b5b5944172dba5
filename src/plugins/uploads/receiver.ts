import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import type busboy from 'busboy';
import { importPeer, messageOf, schemaError } from '../../plugin.js';
import { Arrival, type Shared } from './arrival.js';
import { Form, type BodyRequest, type FileLimits } from './form.js';
import { openNameless } from './nameless-file.js';
import { malformed, refusal } from './refusals.js';
import { Room } from './room.js';
import { Spool } from './spool.js';

const LEAST_DISK_BYTES = 2 ** 30;
const TEXT_BYTES = 64 * 2 ** 20;
const IDLE_MS = 60_000;
const IDLE_AT_CLOSE_MS = 2000;

/** Takes each multipart request whole before it runs, and sees to it that its files go again. */
export class Receiver {
  readonly #folder: string;
  readonly #shared: Shared;
  readonly #underWay = new Set<Spool>();
  #busboy!: typeof busboy;
  /** One plugin may serve several. */
  #endpoints = 0;

  constructor(limits: FileLimits, folder: string) {
    const diskBytes = Math.max(LEAST_DISK_BYTES, 2 * limits.maxFiles * limits.maxFileBytes);
    this.#folder = folder;
    this.#shared = { limits, disk: new Room(diskBytes), memory: new Room(TEXT_BYTES) };
  }

  async start(): Promise<void> {
    this.#busboy = (await importPeer('uploads()', 'busboy', () => import('busboy'))).default;
    try {
      await (await openNameless(this.#folder)).close();
    } catch (error) {
      throw schemaError(
        `Uploads cannot be written to ${this.#folder}: ${messageOf(error)}`,
        'Set "folder" to one that this process may write to.',
      );
    }
    this.#endpoints++;
  }

  async receive(request: BodyRequest): Promise<unknown> {
    const source = sourceOf(request.req);
    const parser = this.#parserFor(request);
    const spool = new Spool(this.#folder);
    const form = new Form(request, this.#shared.limits, spool);
    const arrival = new Arrival(request, form, this.#shared);
    this.#underWay.add(spool);
    void spool.removed.then(() => {
      this.#underWay.delete(spool);
      this.#shared.disk.leave(arrival);
    });
    try {
      // The endpoint may refuse it first, as at shutdown when it has stopped arriving.
      void request.answered.then(() => arrival.refuse(malformed('The upload was broken off.')));
      await arrival.read(source, parser);
      const operations = await form.finish();
      // A plugin that wraps this one may pass on a request without `closed`.
      void (request.closed ?? request.answered).then(() => {
        spool.removeWhenIdle(IDLE_MS);
        // A mutation goes on when its client leaves, and still needs its files.
        void request.answered.then(() => spool.release());
      });
      return operations;
    } catch (error) {
      spool.release();
      throw error;
    }
  }

  /** Every request has been answered by now, but a stream that a resolver has opened may still be read. */
  async close(): Promise<void> {
    if (--this.#endpoints > 0) return;
    for (const spool of this.#underWay) spool.removeWhenIdle(IDLE_AT_CLOSE_MS, { keepsProcessAlive: true });
    await Promise.all([...this.#underWay].map(({ removed }) => removed));
  }

  #parserFor({ req: { headers }, bodyBytes }: BodyRequest): busboy.Busboy {
    if (!/^(identity)?$/i.test(headers['content-encoding'] ?? ''))
      throw refusal('UNSUPPORTED_MEDIA_TYPE', 415, 'A multipart body cannot have a Content-Encoding.');
    // busboy objects on reaching a limit, not on passing it.
    const limits = { fieldSize: bodyBytes + 1, parts: this.#shared.limits.maxFiles + 3 };
    try {
      return this.#busboy({ headers, limits, defParamCharset: 'utf8', fileHwm: 2 ** 18 });
    } catch {
      throw malformed('The Content-Type names no boundary. Leave that header for the client to set.');
    }
  }
}

/** `express.raw()` and some serverless hosts have read the body already, but keep its bytes. */
function sourceOf(req: IncomingMessage & { body?: unknown }): Readable {
  if (!req.readableDidRead) return req;
  if (Buffer.isBuffer(req.body)) return Readable.from([req.body]);
  throw new Error('Middleware in front of the endpoint has read the upload. Mount the endpoint before it.');
}
