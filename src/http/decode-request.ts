import { isUtf8 } from 'node:buffer';
import type { Limits } from '../limits/limits.js';
import { parsedSizeOf, sizeOf } from '../limits/load/input-size.js';
import { checkJsonNesting } from '../limits/variable-nesting.js';
import { badRequest, requestError, type RequestError } from '../errors/request-error.js';
import { JSON_TYPE } from './accept.js';
import { parseMediaType } from './media-type.js';

export interface BodyFormat {
  /** The body is a bare query (`application/graphql`), not JSON. */
  readonly isQuery: boolean;
  /** Undefined for UTF-8. */
  readonly decoder?: { decode(bytes: Buffer): string };
}

const LONG_BODY = 65_536;
const PLAIN_JSON: BodyFormat = { isQuery: false };
const PARAMS = ['query', 'operationName', 'variables', 'extensions', 'documentId', 'doc_id', 'id', 'queryId'];

/**
 * Only types that a browser will not send to another origin without asking first. That is the defence
 * against cross-site request forgery, so forms, plain text and untyped bodies must stay refused.
 */
export function bodyFormatOf(contentType: string | undefined): BodyFormat {
  if (contentType === JSON_TYPE) return PLAIN_JSON;
  const { name, parameters } = parseMediaType(contentType ?? '');
  const isQuery = name === 'application/graphql';
  if (name !== JSON_TYPE && !isQuery)
    throw unsupported('A POST needs the Content-Type application/json or application/graphql.');
  const charset = parameters.get('charset') ?? 'utf-8';
  if (charset === 'utf-8' || charset === 'utf8') return { isQuery };
  try {
    return { isQuery, decoder: new TextDecoder(charset, { fatal: true }) };
  } catch {
    throw unsupported('The charset is not supported. Use utf-8.');
  }
}

/** The memory that `decodeBody` will take, or that an earlier middleware has taken for the body. */
export function decodedSizeOf(body: unknown, format: BodyFormat): number {
  if (!Buffer.isBuffer(body) && typeof body !== 'string') return sizeOf(body);
  return format.isQuery ? body.length * 2 : parsedSizeOf(body);
}

/** One request, or a list of them. Their members are not checked yet. */
export function decodeBody(
  body: unknown,
  format: BodyFormat,
  url: string | undefined,
  limits: Limits,
): unknown {
  const text = Buffer.isBuffer(body) ? decodeText(body, format) : body;
  if (text === undefined || text === '') throw badRequest('The request has no body.');
  if (typeof text !== 'string') return text;
  if (format.isQuery) return { ...decodeQueryString(url), query: text };
  return parseJson(text, 'The body', limits);
}

export function parseJson(text: string, subject: string, limits: Limits): unknown {
  if (text.length > LONG_BODY) checkJsonNesting(text, limits);
  try {
    return JSON.parse(text.charCodeAt(0) === 0xfeff ? text.slice(1) : text);
  } catch {
    throw badRequest(`${subject} is not valid JSON.`);
  }
}

export function searchParamsOf(url = ''): URLSearchParams {
  const start = url.indexOf('?');
  return new URLSearchParams(start === -1 ? '' : url.slice(start));
}

export function decodeQueryString(url: string | undefined): Record<string, string | undefined> {
  const search = searchParamsOf(url);
  const params: Record<string, string | undefined> = {};
  for (const name of PARAMS) {
    const values = search.getAll(name);
    if (values.length > 1) throw badRequest(`"${name}" is given more than once.`);
    params[name] = values[0];
  }
  return params;
}

function decodeText(bytes: Buffer, { decoder }: BodyFormat): string {
  try {
    if (decoder) return decoder.decode(bytes);
    const text = bytes.toString();
    if (!text.includes('\uFFFD') || isUtf8(bytes)) return text;
  } catch {
    // Refused below.
  }
  throw badRequest('The body is not valid text in its charset.');
}

function unsupported(message: string): RequestError {
  return requestError('UNSUPPORTED_MEDIA_TYPE', message, { status: 415 });
}
