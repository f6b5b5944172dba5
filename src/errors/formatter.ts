import { randomUUID } from 'node:crypto';
import type { ExecutionResult, GraphQLError, GraphQLFormattedError } from 'graphql';
import { getOrCreate } from '../values/collections.js';
import { messageOf } from '../values/describe.js';
import { attempt } from '../values/promises.js';
import { RequestError, type Code } from './request-error.js';
import type { GraphQLResponse } from './response.js';
import { isGraphQLError, isMeantForClient, markDeliberate, thrownError } from './intent.js';
import { logToStderr, type ErrorDetails } from './log.js';
import { mapSafely, type MapError } from './map-error.js';
import { placeOf, show, withoutHttp, type Place } from './show.js';

export interface ErrorOptions {
  /** Hides unexpected errors from clients. On unless `NODE_ENV` is `development`. */
  readonly maskErrors?: boolean;
  /** Gets what would be masked, as it was thrown. Returns the `GraphQLError` to show, or nothing to mask it. */
  readonly mapError?: MapError;
  /** Has the last word on each error. Returning nothing drops it. */
  readonly formatError?: (
    formatted: GraphQLFormattedError,
    error: unknown,
  ) => GraphQLFormattedError | null | undefined;
  /** Gets each unexpected error whole. The default writes it to stderr. */
  readonly onError?: (error: unknown, details: ErrorDetails) => unknown;
}

/** The error to show, or the id under which a masked one was logged. */
type Verdict = GraphQLError | string;

const MASK = 'Internal server error';
/** graphql quotes a client's bad input in full, in each of up to a hundred errors. */
const LONGEST_MESSAGE = 2000;

/** Turns results and failures into what a client may see. */
export class ErrorFormatter {
  readonly #options: ErrorOptions;
  readonly #isMasking: boolean;

  constructor(options: ErrorOptions) {
    this.#options = options;
    this.#isMasking = options.maskErrors ?? process.env.NODE_ENV !== 'development';
  }

  result(result: ExecutionResult): GraphQLResponse {
    if (!result.errors) return { body: result as GraphQLResponse['body'] };
    const { errors, ...rest } = result;
    const response: GraphQLResponse = { body: rest };
    const verdicts = new Map<unknown, Verdict>();
    return this.#finish(response, errors, (error) =>
      this.#present(error, this.#judge(error, verdicts), response),
    );
  }

  /** For whatever stopped a request from giving a result. */
  failure(failure: unknown): GraphQLResponse {
    return this.#fail(failure, 'BAD_REQUEST');
  }

  /** For whatever ended a stream. Its request was good, so an error without a code gets none, like a resolver's. */
  interruption(failure: unknown): GraphQLResponse['body'] {
    return this.#fail(failure, undefined).body;
  }

  /** The last resort, which does without `formatError` because that may be what failed. */
  unserialisable(error: unknown): GraphQLResponse {
    return { body: { errors: [this.#mask(error, this.log(error))] }, status: 500 };
  }

  log(error: unknown, path?: ErrorDetails['path']): string {
    const details = { id: randomUUID(), path };
    const { onError = logToStderr } = this.#options;
    void attempt(
      () => onError(error, details),
      (loggerError) => logToStderr(new AggregateError([error, loggerError], 'onError failed.'), details),
    );
    return details.id;
  }

  #fail(failure: unknown, code: Code | undefined): GraphQLResponse {
    const response: GraphQLResponse = { body: {}, isRequestError: true };
    if (failure instanceof RequestError) {
      return this.#finish(response, failure.errors, (error) => {
        const { message, extensions, ...place } = show(error, response);
        return { message: shorten(message), ...place, extensions: { code: failure.code, ...extensions } };
      });
    }
    // Outside an execution, only a user's function or a plugin throws a `GraphQLError`.
    const verdict = this.#judge(markDeliberate(failure), new Map());
    if (typeof verdict === 'string') response.status = 500;
    return this.#finish(response, [failure], (error) => {
      const formatted = this.#present(error, verdict, response);
      return code ? { ...formatted, extensions: { code, ...formatted.extensions } } : formatted;
    });
  }

  #finish<E>(
    response: GraphQLResponse,
    errors: readonly E[],
    format: (error: E) => GraphQLFormattedError,
  ): GraphQLResponse {
    const formatted = errors.flatMap((error) => this.#lastWord(format(error), error) ?? []);
    // A response must have data or errors, even if every error was dropped.
    response.body =
      formatted.length > 0 ? { errors: formatted, ...response.body } : { data: null, ...response.body };
    return response;
  }

  #lastWord(formatted: GraphQLFormattedError, error: unknown): GraphQLFormattedError | null | undefined {
    const { formatError } = this.#options;
    try {
      if (!formatError) return formatted;
      const shaped = formatError(formatted, thrownError(error));
      return shaped && withoutHttp(shaped);
    } catch (formatterError) {
      return this.#mask(formatterError, this.log(formatterError));
    }
  }

  #judge(error: unknown, verdicts: Map<unknown, Verdict>): Verdict {
    if (isMeantForClient(error)) return error as GraphQLError;
    const thrown = thrownError(error);
    const path = isGraphQLError(error) ? error.path : undefined;
    const { mapError } = this.#options;
    // One failure often reaches many fields, as a failed batch does. It is mapped or logged once.
    return getOrCreate(
      verdicts,
      thrown,
      () =>
        (mapError && mapSafely(mapError, thrown, (fault) => this.log(fault, path))) ?? this.log(thrown, path),
    );
  }

  #present(error: unknown, verdict: Verdict, response: GraphQLResponse): GraphQLFormattedError {
    const place = isGraphQLError(error) ? placeOf(error) : {};
    return typeof verdict === 'string'
      ? this.#mask(thrownError(error), verdict, place)
      : show(verdict, response, place);
  }

  #mask(thrown: unknown, id: string, place: Place = {}): GraphQLFormattedError {
    const extensions = { code: 'INTERNAL_SERVER_ERROR', id };
    if (this.#isMasking) return { message: MASK, ...place, extensions };
    const stack = thrown instanceof Error ? thrown.stack?.split('\n') : undefined;
    return { message: messageOf(thrown), ...place, extensions: { ...extensions, ...(stack && { stack }) } };
  }
}

function shorten(message: string): string {
  const half = LONGEST_MESSAGE / 2;
  return message.length > LONGEST_MESSAGE ? `${message.slice(0, half)} ... ${message.slice(-half)}` : message;
}
