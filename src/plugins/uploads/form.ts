import type { Readable } from 'node:stream';
import type { FileInfo } from 'busboy';
import type { Plugin } from '../../index.js';
import { isRecord } from '../../plugin.js';
import { placeFiles, readFileMap, type FileMap } from './file-map.js';
import { malformed, overLimit, quote } from './refusals.js';
import type { Spool } from './spool.js';
import { safeName, uploadOf, type Upload } from './upload.js';

export type BodyRequest = Parameters<NonNullable<Plugin['bodyDecoders']>[string]>[0];

export interface FileLimits {
  readonly maxFileBytes: number;
  readonly maxFiles: number;
}

/** A longer "operations" is parsed only once, when there is memory for it. */
const LONGEST_TRIAL = 65_536;
const ORDER = 'Send the text parts "operations" and "map", and then the files.';

/** The parts of one request, checked as they come. Each method refuses by throwing. */
export class Form {
  readonly #request: BodyRequest;
  readonly #limits: FileLimits;
  readonly #spool: Spool;
  readonly #begun = new Set<string>();
  readonly #files = new Map<string, Upload>();
  /** As text, which takes far less memory while the files arrive. */
  #operations: string | undefined;
  #map: FileMap | undefined;

  constructor(request: BodyRequest, limits: FileLimits, spool: Spool) {
    this.#request = request;
    this.#limits = limits;
    this.#spool = spool;
  }

  /** Undefined until the map has come. */
  get fileCount(): number | undefined {
    return this.#map?.size;
  }

  addText(name: string, text: string | undefined, isTruncated: boolean): void {
    if (this.#map?.has(name)) throw malformed(`The part ${quote(name)} must be a file. Give it a filename.`);
    const expected = this.#map ? undefined : this.#operations === undefined ? 'operations' : 'map';
    if (name !== expected) throw malformed(`The part ${quote(name)} is out of place. ${ORDER}`);
    const { bodyBytes, parseJson } = this.#request;
    if (isTruncated) throw overLimit(`The part "${name}" has too many bytes`, 'limits.bodyBytes', bodyBytes);
    if (text === undefined) throw malformed(`The charset of the part "${name}" is not supported. Use utf-8.`);
    if (name === 'operations') return void (this.#operations = text);
    const operations = this.#operations!.length > LONGEST_TRIAL ? undefined : this.#parseOperations();
    this.#map = readFileMap(parseJson(text, 'The part "map"'), this.#limits.maxFiles);
    // A trial, so that a bad path is refused before any file is taken.
    if (operations) placeFiles(operations, this.#map, () => null);
  }

  expectFile(name: string): void {
    if (!this.#map) throw malformed(`The file ${quote(name)} is out of place. ${ORDER}`);
    if (this.#begun.has(name)) throw malformed(`The file ${quote(name)} is sent twice.`);
    const { maxFiles } = this.#limits;
    if (this.#begun.size === maxFiles)
      throw overLimit('The request has too many files', 'uploads.maxFiles', maxFiles);
    if (!this.#map.has(name)) throw malformed(`The file ${quote(name)} is not in "map".`);
    this.#begun.add(name);
  }

  /** One call at a time. `reserve` is told of bytes before they are written. */
  async addFile(
    name: string,
    stream: Readable,
    info: FileInfo,
    reserve: (bytes: number) => void,
  ): Promise<void> {
    const spool = this.#spool;
    const { maxFileBytes } = this.#limits;
    const filename = safeName(info.filename ?? '');
    const start = spool.size;
    for await (const bytes of stream as AsyncIterable<Buffer>) {
      if (spool.size - start + bytes.length > maxFileBytes)
        throw overLimit(
          `The file ${quote(filename || name)} has too many bytes`,
          'uploads.maxFileBytes',
          maxFileBytes,
        );
      reserve(bytes.length);
      await spool.append(bytes);
    }
    const end = spool.size;
    this.#files.set(
      name,
      uploadOf({
        filename,
        mimetype: info.mimeType,
        encoding: info.encoding,
        createReadStream: (options) => spool.createReadStream(start, end, options),
      }),
    );
  }

  /** The operations, with the files in their places. */
  async finish(): Promise<unknown> {
    if (!this.#map)
      throw malformed(
        `The part "${this.#operations === undefined ? 'operations' : 'map'}" is missing. ${ORDER}`,
      );
    for (const name of this.#map.keys())
      if (!this.#files.has(name)) throw malformed(`The file ${quote(name)} is in "map", but was not sent.`);
    await this.#request.reserveJson?.(this.#operations!);
    const operations = this.#parseOperations();
    this.#operations = '';
    placeFiles(operations, this.#map, (name) => this.#files.get(name));
    return operations;
  }

  #parseOperations(): unknown {
    const operations = this.#request.parseJson(this.#operations!, 'The part "operations"');
    if (isRecord(operations) || Array.isArray(operations)) return operations;
    throw malformed('The part "operations" must be an object with a "query", or a list of those.');
  }
}
