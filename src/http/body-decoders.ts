import type { IncomingMessage } from 'node:http';
import { schemaError } from '../diagnostics/schema-error.js';
import { badRequest, requestError } from '../errors/request-error.js';
import type { BodyDecoder, BodyRequest } from '../hooks/operation.js';
import type { Plugin } from '../hooks/plugin.js';
import { parsedSizeOf, sizeOf } from '../limits/load/input-size.js';
import { Use } from '../limits/load/memory.js';
import { Phase } from '../limits/load/owner.js';
import { isPlainObject } from '../values/guards.js';
import { JSON_TYPE } from './accept.js';
import { parseJson } from './decode-request.js';
import type { Exchange } from './exchange.js';
import { parseMediaType } from './media-type.js';
import { NO_UPLOADS } from './notices.js';
import { cutOffSoon, readBody, restOfBody } from './read-body.js';

const MULTIPART = 'multipart/form-data';
/** A browser sends these to any origin without asking. */
const FORM_TYPES = [MULTIPART, 'application/x-www-form-urlencoded', 'text/plain', ''];
const PREFLIGHT_HEADERS = [
  'graphql-require-preflight',
  'apollo-require-preflight',
  'x-apollo-operation-name',
  'graphql-preflight',
  'x-requested-with',
];

export interface Decoding {
  readonly params: Promise<unknown>;
  /** To be waited for between having the answer and sending it. */
  readonly finish: () => Promise<void>;
}

/** The plugins' readers for other kinds of body. */
export class BodyDecoders {
  readonly #byType = new Map<string, BodyDecoder>();

  /** Throws a `SchemaError` if two claim one type. */
  constructor(plugins: readonly Plugin[]) {
    for (const { name, bodyDecoders = {} } of plugins) {
      for (const [given, decoder] of Object.entries(bodyDecoders)) {
        const type = parseMediaType(given).name;
        if (this.#byType.has(type) || type === 'application/json')
          throw schemaError(`The plugin ${name} decodes ${type}, which has a decoder already.`, 'Keep one.');
        this.#byType.set(type, decoder.bind(bodyDecoders));
      }
    }
  }

  /** Undefined if this body is for the endpoint itself to read or refuse. */
  decode(exchange: Exchange): Decoding | undefined {
    const { req, owner, service, request } = exchange;
    const header = req.headers['content-type'] ?? '';
    if (header === JSON_TYPE || (this.#byType.size === 0 && !/^multipart/i.test(header))) return undefined;
    const type = parseMediaType(header).name;
    const parsed = type === MULTIPART ? operationsParsedInFront(req) : undefined;
    const decoder = parsed ? () => parsed : this.#byType.get(type);
    if (!decoder && type !== MULTIPART) return undefined;

    let markAnswered: () => void;
    const answered = new Promise<void>((resolve) => (markAnswered = resolve));
    const params = new Promise((resolve, reject) => {
      if (!decoder) throw requestError('UNSUPPORTED_MEDIA_TYPE', NO_UPLOADS, { status: 415 });
      checkPreflight(req, type);
      // A decoder may never notice that its body has stopped coming.
      owner.after(Phase.Delivery, () => req.complete || reject(badRequest('The body was broken off.')));
      if (!req.complete) exchange.awaitBody(reject);
      Promise.resolve(decoder(detailsOf(exchange, answered))).then(resolve, reject);
    })
      .finally(() => exchange.awaitBody(undefined))
      .then(async (raw) => {
        await service.reserve(request, Math.max(0, sizeOf(raw) - owner.bytesFor(Use.Input)));
        return raw;
      });
    const finish = async (): Promise<void> => {
      markAnswered();
      // graphql-upload never removes a file that arrives after the response.
      if (parsed) await restOfBody(req);
    };
    params.catch(() => parsed ?? cutOffSoon(req));
    return { params, finish };
  }
}

function detailsOf(exchange: Exchange, answered: Promise<void>): BodyRequest {
  const { service, request, owner } = exchange;
  const { limits } = service;
  let body: Promise<Buffer> | undefined;
  return request.details({
    read: () => (body ??= readBytes(exchange)),
    bodyBytes: limits.bodyBytes,
    reserveJson: async (text: string) => service.reserve(request, parsedSizeOf(text)),
    parseJson: (text: string, subject: string) => parseJson(text, subject, limits),
    answered,
    closed: owner.whenEnded(Phase.Delivery),
  });
}

function readBytes(exchange: Exchange): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    readBody(exchange, (failure, body) => {
      if (failure) reject(failure as Error);
      else if (typeof body === 'string' || Buffer.isBuffer(body)) resolve(Buffer.from(body));
      else
        reject(new Error('Middleware in front of the endpoint has parsed the body that a plugin must read.'));
    });
  });
}

function checkPreflight({ headers }: IncomingMessage, type: string): void {
  if (!FORM_TYPES.includes(type) || PREFLIGHT_HEADERS.some((name) => headers[name])) return;
  throw badRequest(`Any site's form could send this request. Add the header "GraphQL-Require-Preflight: 1".`);
}

/** What graphql-upload's middleware leaves, while it is still reading the files. A plain form parser leaves "operations" as text. */
function operationsParsedInFront(req: IncomingMessage & { body?: unknown }): object | undefined {
  const { body, readableFlowing, readableEnded } = req;
  if (readableFlowing === null && !readableEnded) return undefined;
  if (Array.isArray(body)) return body;
  return isPlainObject(body) && Object.keys(body).length > 0 && !('operations' in body) ? body : undefined;
}
