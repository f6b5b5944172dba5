import type { ServerResponse } from 'node:http';
import type { ErrorFormatter } from '../errors/formatter.js';
import { toJson, type EncodedJson, type GraphQLResponse } from '../errors/response.js';
import { GRAPHQL_RESPONSE_TYPE, JSON_TYPE, type JsonType } from './accept.js';
import { endEncoded } from './end-encoded.js';

const CONTENT_TYPES = {
  [JSON_TYPE]: `${JSON_TYPE}; charset=utf-8`,
  [GRAPHQL_RESPONSE_TYPE]: `${GRAPHQL_RESPONSE_TYPE}; charset=utf-8`,
};

export function respond(
  res: ServerResponse,
  answer: GraphQLResponse | GraphQLResponse[],
  type: JsonType,
  formatter: ErrorFormatter,
): void {
  // A `context` function or a timeout middleware may have answered already.
  if (res.headersSent) return;
  try {
    if (Array.isArray(answer)) sendBatch(res, answer, type);
    else send(res, answer, type);
  } catch (error) {
    const response = formatter.unserialisable(error);
    if (res.headersSent) res.destroy();
    else send(res, response, type);
  }
}

function send(res: ServerResponse, response: GraphQLResponse, type: JsonType): void {
  const body = (response.serialize ?? toJson)(response.body);
  if (response.headers) setHeaders(res, response.headers);
  // Clients of plain JSON look for GraphQL errors only in a 200.
  const isBad = response.isRequestError && type === GRAPHQL_RESPONSE_TYPE;
  write(res, response.status ?? (isBad ? 400 : res.statusCode), type, body);
}

function sendBatch(res: ServerResponse, responses: readonly GraphQLResponse[], type: JsonType): void {
  const body = toJson(responses.map((response) => response.body));
  for (const { headers } of responses) if (headers) setHeaders(res, headers);
  // One operation's status must not fail the others, so only a status that they all share is sent.
  const status = responses[0]?.status;
  write(
    res,
    status && responses.every((response) => response.status === status) ? status : res.statusCode,
    type,
    body,
  );
}

function setHeaders(res: ServerResponse, headers: NonNullable<GraphQLResponse['headers']>): void {
  for (const [name, value] of Object.entries(headers)) res.setHeader(name, value);
}

function write(res: ServerResponse, status: number, type: JsonType, body: string | EncodedJson): void {
  const length = typeof body === 'string' ? Buffer.byteLength(body) : body.length;
  res.writeHead(status, { 'content-type': CONTENT_TYPES[type], 'content-length': length });
  if (typeof body === 'string') res.end(body);
  else endEncoded(res, body);
}

export function addVary(res: ServerResponse, name: string): void {
  const earlier = res.getHeader('vary');
  res.setHeader('vary', earlier ? `${String(earlier)}, ${name}` : name);
}
