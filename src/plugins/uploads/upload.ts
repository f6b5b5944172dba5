import { Readable } from 'node:stream';
import { isRecord } from '../../plugin.js';

export interface ReadOptions {
  /** Gives text in place of bytes. */
  readonly encoding?: BufferEncoding | null | undefined;
  readonly highWaterMark?: number | undefined;
}

export interface FileUpload {
  /** As the client names it, without any folder. It may be empty. */
  readonly filename: string;
  /** As the client claims it. */
  readonly mimetype: string;
  /** The part's `Content-Transfer-Encoding`, which is not undone. Nearly always `7bit`. */
  readonly encoding: string;
  /** A new stream from the first byte. Throws once the response has ended. */
  readonly createReadStream: (options?: ReadOptions) => Readable;
}

/** What a resolver gets: the file, and also a promise of it, as code written for graphql-upload expects. */
export type Upload = FileUpload & Promise<FileUpload>;

/** The promise gives a plain object, since one that gave itself would never settle. */
export function uploadOf(file: FileUpload): Upload {
  const upload = Object.assign(Promise.resolve(file), file);
  // Where a scalar written for graphql-upload's values looks.
  return Object.defineProperty(upload, 'promise', { value: upload });
}

/** Undefined for whatever JSON can hold. Both this plugin's values and graphql-upload's have a `promise`. */
export function promiseIn(value: unknown): Promise<unknown> | undefined {
  return isRecord(value) && value.promise instanceof Promise ? value.promise : undefined;
}

/** A `File` comes from a test, or from a server such as Yoga, which has a class of its own for it. */
export function fromWebFile(value: unknown): Upload | undefined {
  if (!isRecord(value) || typeof value.stream !== 'function' || typeof value.type !== 'string')
    return undefined;
  return uploadOf({
    filename: safeName(typeof value.name === 'string' ? value.name : ''),
    mimetype: value.type || 'application/octet-stream',
    encoding: '7bit',
    createReadStream: (options) =>
      Readable.from((value as unknown as Blob).stream(), { objectMode: false, ...streamOptions(options) }),
  });
}

export function streamOptions(options: ReadOptions | undefined): {
  encoding: BufferEncoding | undefined;
  highWaterMark: number;
} {
  return { encoding: options?.encoding ?? undefined, highWaterMark: options?.highWaterMark ?? 65_536 };
}

/** The last step of a path on any system, without control characters. */
export function safeName(given: string): string {
  const name = given.slice(Math.max(given.lastIndexOf('/'), given.lastIndexOf('\\')) + 1);
  return name === '.' || name === '..' ? '' : name.replace(/\p{Cc}/gu, '_');
}
