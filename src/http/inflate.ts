import { promisify } from 'node:util';
import { brotliDecompress, gunzip, inflate } from 'node:zlib';
import { badRequest, requestError, type RequestError } from '../errors/request-error.js';
import { overLimit, type Limits } from '../limits/limits.js';
import { SMALL_BYTES, Use } from '../limits/load/memory.js';
import { codeOf } from '../values/describe.js';
import type { Exchange } from './exchange.js';

type Inflater = (packed: Buffer, exchange: Exchange) => Promise<Buffer>;

const DECOMPRESSORS = new Map<
  string,
  (packed: Buffer, options: { maxOutputLength: number }) => Promise<Buffer>
>([
  ['gzip', promisify(gunzip)],
  ['x-gzip', promisify(gunzip)],
  ['deflate', promisify(inflate)],
  ['br', promisify(brotliDecompress)],
]);
/** Each attempt that overflows is followed by one with this many times the room. */
const GROWTH = 32;

/** Undefined for a body that is not packed. Throws a `RequestError` for an unknown encoding. */
export function inflaterFor(header: string | undefined): Inflater | undefined {
  const encoding = header?.trim().toLowerCase();
  if (!encoding || encoding === 'identity') return undefined;
  const decompress = DECOMPRESSORS.get(encoding);
  if (!decompress)
    throw requestError('UNSUPPORTED_MEDIA_TYPE', 'The Content-Encoding must be gzip, deflate or br.', {
      status: 415,
    });

  // A few kilobytes may inflate to megabytes, so the room for each attempt is reserved first.
  return async (packed, { service, request, owner }) => {
    const most = Math.min(service.limits.bodyBytes, 2 ** 31);
    for (let room = Math.min(SMALL_BYTES, most); ; room = Math.min(room * GROWTH, most)) {
      await service.reserve(request, room);
      try {
        const bytes = await decompress(packed, { maxOutputLength: room });
        owner.addBytes(Use.Input, bytes.length);
        return bytes;
      } catch (error) {
        if (codeOf(error) !== 'ERR_BUFFER_TOO_LARGE') throw badRequest(`The body is not valid ${encoding}.`);
        if (room === most) throw bodyTooLarge(service.limits);
      } finally {
        owner.addBytes(Use.Input, -room);
      }
    }
  };
}

export function bodyTooLarge(limits: Limits): RequestError {
  return overLimit(limits, 'bodyBytes', 'The request body has too many bytes');
}
