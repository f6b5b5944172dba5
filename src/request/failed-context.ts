import type { ErrorFormatter } from '../errors/formatter.js';
import type { GraphQLResponse } from '../errors/response.js';
import type { ClientRequest } from '../execution/client-request.js';
import type { Plugin } from '../hooks/plugin.js';
import { andThen, attempt } from '../values/promises.js';

const UNKNOWN = {
  type: undefined,
  name: undefined,
  query: undefined,
  variables: undefined,
  context: undefined,
};

/** Tells the plugins of an operation that ended before it had a context, and so never reached `onOperation`. */
export function reportFailedContext(
  plugins: readonly Plugin[],
  { req, contextStartTime }: ClientRequest,
  { body }: GraphQLResponse,
  formatter: ErrorFormatter,
): void {
  if (contextStartTime === undefined) return;
  for (const plugin of plugins) {
    void attempt<unknown>(
      () =>
        andThen(plugin.onFailedContext?.({ ...UNKNOWN, req, startTime: contextStartTime }), (observer) =>
          observer?.end?.(body),
        ),
      (error) => formatter.log(error),
    );
  }
}
