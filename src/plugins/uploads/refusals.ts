import { GraphQLError } from 'graphql';

export function refusal(code: string, status: number, message: string, more?: object): GraphQLError {
  return new GraphQLError(message, { extensions: { code, ...more, http: { status } } });
}

export function malformed(message: string): GraphQLError {
  return refusal('BAD_REQUEST', 400, message);
}

/** `problem` is the start of the sentence. `option` is where the limit is set. */
export function overLimit(problem: string, option: string, max: number): GraphQLError {
  const limit = option.split('.').at(-1);
  return refusal('LIMIT_EXCEEDED', 413, `${problem}; the limit is ${max} (${option}).`, { limit, max });
}

export function unavailable(reason: string): GraphQLError {
  const http = { status: 503, headers: { 'retry-after': '1' } };
  return new GraphQLError(`${reason} Try again.`, { extensions: { code: 'SERVICE_UNAVAILABLE', http } });
}

/** A client's text, short enough for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 100 ? `${text.slice(0, 100)}...` : text);
}
