import type { IncomingMessage } from 'node:http';
import { schemaError } from '../diagnostics/schema-error.js';
import { requestError } from '../errors/request-error.js';
import type { ClientRequest } from '../execution/client-request.js';
import type { BodyDecoder } from '../hooks/operation.js';
import type { Plugin } from '../hooks/plugin.js';
import { parseMediaType } from './media-type.js';
import { readBody, type BodyBounds } from './read-body.js';

/** A browser sends these to any origin without asking. */
const FORM_TYPES = ['multipart/form-data', 'application/x-www-form-urlencoded', 'text/plain', ''];
const PREFLIGHT_HEADERS = [
  'graphql-require-preflight',
  'apollo-require-preflight',
  'x-apollo-operation-name',
  'graphql-preflight',
  'x-requested-with',
];

/** The plugins' readers for other kinds of body. */
export class BodyDecoders {
  readonly #byType = new Map<string, BodyDecoder>();
  readonly #bounds: BodyBounds;

  /** Throws a `SchemaError` if two claim one type. */
  constructor(plugins: readonly Plugin[], bounds: BodyBounds) {
    this.#bounds = bounds;
    for (const { name, bodyDecoders = {} } of plugins) {
      for (const [given, decoder] of Object.entries(bodyDecoders)) {
        const type = parseMediaType(given).name;
        if (this.#byType.has(type) || type === 'application/json')
          throw schemaError(`The plugin ${name} decodes ${type}, which has a decoder already.`, 'Keep one.');
        this.#byType.set(type, decoder.bind(bodyDecoders));
      }
    }
  }

  /** Undefined if no plugin takes this body. */
  decode(request: ClientRequest): Promise<unknown> | undefined {
    if (this.#byType.size === 0) return undefined;
    const { req } = request;
    const type = parseMediaType(req.headers['content-type'] ?? '').name;
    const decoder = this.#byType.get(type);
    if (!decoder) return undefined;
    if (FORM_TYPES.includes(type) && !PREFLIGHT_HEADERS.some((name) => req.headers[name])) {
      const message = `Any site's form could send this request. Add the header "GraphQL-Require-Preflight: 1".`;
      throw requestError('BAD_REQUEST', message, { status: 400 });
    }
    let body: Promise<Buffer> | undefined;
    const read = (): Promise<Buffer> => (body ??= this.#read(req));
    return new Promise((resolve) => resolve(decoder(request.details({ read }))));
  }

  #read(req: IncomingMessage): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      readBody(req, this.#bounds, (failure, body) => {
        if (failure) reject(failure);
        else if (typeof body === 'string' || Buffer.isBuffer(body)) resolve(Buffer.from(body));
        else
          reject(
            new Error('Middleware in front of the endpoint has parsed the body that a plugin must read.'),
          );
      });
    });
  }
}
