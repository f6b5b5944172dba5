import type { IncomingMessage } from 'node:http';
import { GraphQLError } from 'graphql';

/** A browser sends these to any site without asking it first. */
const FORM_TYPE = /^\s*(application\/x-www-form-urlencoded|multipart\/form-data|text\/plain|$)/i;
const PREFLIGHT_HEADER =
  /^((graphql|apollo)-require-preflight|x-apollo-operation-name|graphql-preflight|x-requested-with)$/;

/** The token in the Authorization header, or else in the cookie of this name. Undefined if there is none. */
export function tokenOf(req: IncomingMessage, cookie: string | undefined): string | undefined {
  return bearerOf(req) ?? (cookie === undefined ? undefined : cookieOf(req, cookie));
}

function bearerOf({ headers }: IncomingMessage): string | undefined {
  if (!headers.authorization) return undefined;
  const [scheme = '', ...rest] = headers.authorization.trim().split(/\s+/);
  if (scheme.toLowerCase() === 'bearer') return rest.join(' ');
  // Other schemes, such as Basic, are for someone else.
  if (scheme === '' || rest.length > 0) return undefined;
  throw unauthorized('The Authorization header must be "Bearer <token>".');
}

function cookieOf({ headers, method }: IncomingMessage, name: string): string | undefined {
  const pair = headers.cookie
    ?.split(';')
    .map((text) => text.trim())
    .find((text) => text.startsWith(`${name}=`));
  const token = pair?.slice(name.length + 1).replace(/^"(.*)"$/, '$1');
  if (!token) return undefined;
  // The endpoint has refused such a request already, but another server may not have.
  const isForm =
    method === 'POST' && headers.origin !== undefined && FORM_TYPE.test(headers['content-type'] ?? '');
  if (isForm && !Object.keys(headers).some((header) => PREFLIGHT_HEADER.test(header))) {
    throw new GraphQLError(
      `Any site's form could send this request. Add the header "GraphQL-Require-Preflight: 1".`,
      {
        extensions: { code: 'BAD_REQUEST', http: { status: 400 } },
      },
    );
  }
  return token;
}

export function unauthorized(message: string): GraphQLError {
  const http = { status: 401, headers: { 'www-authenticate': 'Bearer error="invalid_token"' } };
  return new GraphQLError(message, { extensions: { code: 'UNAUTHENTICATED', http } });
}
