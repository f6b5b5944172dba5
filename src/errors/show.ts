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
export function show(error: GraphQLError, response: GraphQLResponse): GraphQLFormattedError {
  const { http, ...extensions } = ownExtensionsOf(error);
  if (isRecord(http)) {
    const { status, headers } = http;
    const isValid = typeof status === 'number' && Number.isInteger(status) && status >= 200 && status <= 599;
    if (isValid) response.status ??= status;
    if (isRecord(headers)) {
      const entries =
        Symbol.iterator in headers ? [...(headers as Iterable<[string, string]>)] : Object.entries(headers);
      response.headers = { ...(Object.fromEntries(entries) as Record<string, string>), ...response.headers };
    }
  }
  return {
    message: error.message,
    ...placeOf(error),
    ...(Object.keys(extensions).length > 0 && { extensions }),
  };
}
