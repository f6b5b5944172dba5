import { OperationTypeNode, type FormattedExecutionResult } from 'graphql';
import type { Params } from '../documents/params.js';
import type { ErrorFormatter } from '../errors/formatter.js';
import type { GraphQLResponse } from '../errors/response.js';
import type { ClientRequest } from '../execution/client-request.js';
import type { Operation } from '../execution/operation.js';
import type { OperationObserver, PluginOperation } from '../hooks/operation.js';
import type { Plugin } from '../hooks/plugin.js';
import type { MaybePromise } from '../values/guards.js';
import { attempt } from '../values/promises.js';
import { runSteps, wait, type Steps } from '../values/steps.js';
import { touchesData } from './watch-data.js';
import { OperationView } from './operation-view.js';
import { aroundExecute, checkResult } from './plugin-results.js';

type Execute = () => MaybePromise<GraphQLResponse>;

/** Calls the plugins' hooks for one operation. An observer's failure is logged; any other hook's is the response. */
export class PluginRun {
  readonly #plugins: readonly Plugin[];
  readonly #params: Params;
  readonly #context: unknown;
  readonly #request: ClientRequest;
  readonly #formatter: ErrorFormatter;
  readonly #startTime = performance.now();
  /** Those whose turn has come and that want the result, the last first. */
  readonly #reached: Plugin[] = [];
  #view: PluginOperation | undefined = undefined;
  #observers: OperationObserver[] | undefined = undefined;
  #hasEnded = false;

  constructor(
    plugins: readonly Plugin[],
    params: Params,
    context: unknown,
    request: ClientRequest,
    formatter: ErrorFormatter,
  ) {
    this.#plugins = plugins;
    this.#params = params;
    this.#context = context;
    this.#request = request;
    this.#formatter = formatter;
    (request.onTimeout ??= []).push((response) => runSteps(this.#end(response)));
  }

  /** Gives the response if a plugin answers. */
  *beforeExecute(operation: Operation, audience: string | undefined): Steps<GraphQLResponse | undefined> {
    yield* this.#observe(operation);
    for (const plugin of this.#plugins) {
      if (!plugin.beforeExecute && !plugin.aroundExecute && !plugin.afterExecute) continue;
      this.#view ??= new OperationView(operation, audience, this.#request);
      if (plugin.afterExecute) this.#reached.unshift(plugin);
      const answer = yield* wait(plugin.beforeExecute?.(this.#view));
      if (answer !== undefined) return { body: checkResult(answer, plugin, 'beforeExecute') };
    }
    return undefined;
  }

  around(execute: Execute): MaybePromise<GraphQLResponse> {
    let outer = execute;
    const view = this.#view;
    for (let index = this.#plugins.length - 1; view && index >= 0; index--) {
      const [plugin, inner] = [this.#plugins[index]!, outer];
      if (plugin.aroundExecute && view.operation.operation !== OperationTypeNode.SUBSCRIPTION)
        outer = () => aroundExecute(plugin, view, this.#request.budget, inner);
    }
    return this.#observers!.reduceRight<Execute>(
      (inner, observer) => (observer.around ? () => observer.around!(inner) : inner),
      outer,
    )();
  }

  *afterExecute(response: GraphQLResponse): Steps<GraphQLResponse> {
    if (this.#reached.length > 0) {
      // A plugin is handed the body, and may change its shape.
      response.serialize = response.json = undefined;
      // A subscription has no first result of its own.
      if (!response.stream || 'hasNext' in response.body) response.body = yield* this.#rework(response.body);
      if (response.stream) response.stream.rework = (payload) => runSteps(this.#rework(payload));
    }
    // Reading a ready response's body would parse it.
    if (this.#observers?.some((observer) => observer.end !== undefined) ?? true) yield* this.#end(response);
    return response;
  }

  *#rework(given: FormattedExecutionResult): Steps<FormattedExecutionResult> {
    let result = given;
    for (const plugin of this.#reached) {
      try {
        const replacement = yield* wait(plugin.afterExecute!(result, this.#view!));
        if (replacement !== undefined) result = checkResult(replacement, plugin, 'afterExecute');
      } catch (error) {
        // The plugin may have been about to take something out, so none of the result is sent.
        const { data: _data, incremental: _incremental, ...rest } = result as Record<string, unknown>;
        result = { ...rest, ...this.#formatter.failure(error).body, ...('data' in given && { data: null }) };
      }
    }
    return result;
  }

  *#observe(operation: Operation | undefined): Steps<OperationObserver[]> {
    if (this.#observers) return this.#observers;
    const observers = (this.#observers = [] as OperationObserver[]);
    const observed = {
      type: operation?.node.operation,
      name: operation?.node.name?.value,
      query: operation?.document.text,
      variables: this.#params.variables,
      context: this.#context,
      req: this.#request.req,
      startTime: this.#startTime,
    };
    for (const plugin of this.#plugins) {
      try {
        const observer = yield* wait(plugin.onOperation?.(observed));
        if (observer) observers.push(observer);
      } catch (error) {
        this.#formatter.log(error);
      }
    }
    return observers;
  }

  *#end(response: GraphQLResponse): Steps<void> {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    const observers = yield* this.#observe(undefined);
    const tell = (): void => {
      for (const observer of observers)
        void attempt<unknown>(
          () => observer.end?.(response.body),
          (error) => this.#formatter.log(error),
        );
    };
    // An observer may change the result in place, and the fast ways to write it would not notice.
    response.json = undefined;
    if (!response.serialize || !response.isShapeAssumed) tell();
    else if (touchesData(response.body, tell)) response.serialize = undefined;
  }
}
