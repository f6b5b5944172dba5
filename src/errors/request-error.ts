import { GraphQLError, type ASTNode } from 'graphql';

export type Code =
  | 'BAD_REQUEST'
  | 'BAD_USER_INPUT'
  | 'BATCHING_DISABLED'
  | 'GRAPHQL_PARSE_FAILED'
  | 'GRAPHQL_VALIDATION_FAILED'
  | 'INTROSPECTION_DISABLED'
  | 'LIMIT_EXCEEDED'
  | 'FORBIDDEN'
  | 'METHOD_NOT_ALLOWED'
  | 'NOT_ACCEPTABLE'
  | 'OPERATION_RESOLUTION_FAILURE'
  | 'PERSISTED_QUERY_HASH_MISMATCH'
  | 'PERSISTED_QUERY_NOT_FOUND'
  | 'PERSISTED_QUERY_NOT_SUPPORTED'
  | 'PERSISTED_QUERY_REQUIRED'
  | 'SERVICE_UNAVAILABLE'
  | 'UNAUTHENTICATED'
  | 'UNSUPPORTED_MEDIA_TYPE';

export interface RequestErrorDetails {
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly nodes?: readonly ASTNode[];
  readonly extensions?: Readonly<Record<string, unknown>>;
}

/** Why a request is not executed. Its errors are about the client's own input, so they are never masked. */
export class RequestError extends Error {
  readonly code: Code;
  readonly errors: readonly GraphQLError[];

  constructor(code: Code, errors: readonly GraphQLError[]) {
    super(errors[0]?.message);
    this.code = code;
    this.errors = errors;
  }
}

export function requestError(code: Code, message: string, details: RequestErrorDetails = {}): RequestError {
  const { status, headers, nodes, extensions } = details;
  const http = status === undefined && !headers ? undefined : { status, headers };
  return new RequestError(code, [
    new GraphQLError(message, { nodes, extensions: { code, ...extensions, http } }),
  ]);
}

export function badRequest(message: string): RequestError {
  return requestError('BAD_REQUEST', message, { status: 400 });
}

export function shuttingDown(): RequestError {
  return requestError('SERVICE_UNAVAILABLE', 'The server is shutting down.', {
    status: 503,
    headers: { connection: 'close', 'retry-after': '1' },
  });
}
