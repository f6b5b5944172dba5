import type { GraphQLError, GraphQLFormattedError } from 'graphql';
import { isRecord } from '../values/guards.js';
import { ownExtensionsOf } from './intent.js';
import type { GraphQLResponse } from './response.js';

export type Place = Pick<GraphQLFormattedError, 'locations' | 'path'>;

export function placeOf({ nodes, locations, path, source }: GraphQLError): Place {
  // The text of a long query is let go after parsing, but its tokens still know their lines.
  const exact =
    source?.body === '' && nodes
      ? nodes.flatMap(({ loc }) => (loc ? { line: loc.startToken.line, column: loc.startToken.column } : []))
      : locations;
  return { ...(exact && { locations: exact }), ...(path && { path }) };
}

/** `extensions.http` is an instruction to the server, so it moves from the error to the response. */
export function show(
  error: GraphQLError,
  response: GraphQLResponse,
  place = placeOf(error),
): GraphQLFormattedError {
  const { http, ...extensions } = ownExtensionsOf(error);
  if (isRecord(http)) {
    const { status, headers } = http;
    const isValid = typeof status === 'number' && Number.isInteger(status) && status >= 200 && status <= 599;
    if (isValid) response.status ??= status;
    if (isRecord(headers)) addHeaders(response, headers);
  }
  return { message: error.message, ...place, ...(Object.keys(extensions).length > 0 && { extensions }) };
}

/** For an error that a user's function has shaped, which may have copied the extensions of what was thrown. */
export function withoutHttp(error: GraphQLFormattedError): GraphQLFormattedError {
  if (!isRecord(error.extensions) || !('http' in error.extensions)) return error;
  const { toJSON } = error as { toJSON?: unknown };
  const sent = typeof toJSON === 'function' ? (toJSON.call(error) as GraphQLFormattedError) : error;
  const { extensions: { http: _http, ...extensions } = {}, ...rest } = sent;
  return { ...rest, ...(Object.keys(extensions).length > 0 && { extensions }) };
}

/** Names become lower case. The first error to name a header decides it, but every cookie is kept. */
function addHeaders(response: GraphQLResponse, given: object): void {
  type Entry = [name: string, value: string | string[]];
  const entries = (Symbol.iterator in given ? given : Object.entries(given)) as Iterable<Entry>;
  const headers = (response.headers ??= {});
  for (const [spelling, value] of entries) {
    const name = spelling.toLowerCase();
    if (name === 'set-cookie') {
      const cookies = (headers[name] ??= []) as string[];
      // One error often reaches many fields.
      for (const cookie of [value].flat()) if (!cookies.includes(cookie)) cookies.push(cookie);
    } else if (!Object.hasOwn(headers, name)) headers[name] = value;
  }
}
