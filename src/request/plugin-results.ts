// From what a plugin's hook gives to a response.
import type { FormattedExecutionResult } from 'graphql';
import type { Freshness, GraphQLResponse } from '../errors/response.js';
import { withoutHttp } from '../errors/show.js';
import type { CacheableResult, PluginOperation } from '../hooks/operation.js';
import type { Plugin } from '../hooks/plugin.js';
import type { Budget } from '../limits/budget.js';
import { describeValue } from '../values/describe.js';
import { isRecord, type MaybePromise } from '../values/guards.js';
import { andThen } from '../values/promises.js';

export function checkResult(result: unknown, { name }: Plugin, hook: string): FormattedExecutionResult {
  if (isRecord(result) && ['data', 'errors', 'hasNext'].some((key) => key in result)) {
    const { errors } = result as FormattedExecutionResult;
    return Array.isArray(errors) ? { ...result, errors: errors.map(withoutHttp) } : result;
  }
  const wanted = `${hook === 'aroundExecute' ? '' : 'nothing, or '}a result with "data" or "errors"`;
  throw new TypeError(
    `${hook} of the plugin ${name} must give ${wanted}, but gave ${describeValue(result)}.`,
  );
}

export function aroundExecute(
  plugin: Plugin,
  operation: PluginOperation,
  budget: Budget,
  inner: () => MaybePromise<GraphQLResponse>,
): MaybePromise<GraphQLResponse> {
  let executed: GraphQLResponse | undefined;
  const execute = (): MaybePromise<FormattedExecutionResult> =>
    andThen(inner(), (response) => (executed = response).body);
  return andThen(plugin.aroundExecute!(operation, execute), (result) => {
    if (executed?.body === result) return executed;
    executed?.stream?.end();
    if (!isCacheable(result))
      return { body: checkResult(result, plugin, 'aroundExecute'), hasSideEffects: executed?.hasSideEffects };
    if (!executed) budget.addResponse(result.json.length);
    if (budget.stoppedBy) throw budget.stoppedBy;
    return new ReadyResponse(result);
  });
}

function isCacheable(result: unknown): result is CacheableResult {
  return isRecord(result) && result.json instanceof Uint8Array;
}

/** Whoever reads its body gets a copy of their own, and most often nobody does. */
class ReadyResponse implements GraphQLResponse {
  json: Uint8Array | undefined;
  readonly freshness: Freshness;
  readonly #bytes: Uint8Array;
  #body: FormattedExecutionResult | undefined;

  constructor(result: CacheableResult) {
    this.json = this.#bytes = result.json;
    this.freshness = result;
  }

  get body(): FormattedExecutionResult {
    return (this.#body ??= JSON.parse(new TextDecoder().decode(this.#bytes)) as FormattedExecutionResult);
  }

  set body(body: FormattedExecutionResult) {
    this.#body = body;
  }
}
