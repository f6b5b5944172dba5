import type { ExecutionResult } from 'graphql';
import type { ErrorFormatter } from '../errors/formatter.js';
import { RequestError } from '../errors/request-error.js';
import type { GraphQLResponse } from '../errors/response.js';
import { IS_EXECUTE_WRAPPED, isExecutionObserved } from '../graphql/observers.js';
import type { Budget } from '../limits/budget.js';
import { checkResponseSize, isSurelySmall } from '../limits/response-size.js';
import { isThenable, type MaybePromise } from '../values/guards.js';
import type { Execution, HotOperations } from './compiled/hot.js';
import { interpret } from './interpret.js';
import type { Operation } from './operation.js';
import { IntrospectionAnswers, isRepeatedIntrospection } from './introspection-answers.js';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { GRAPHQL } from '../graphql/version.js';

const LARGE_RESULT = 1024 * 1024;

/** Executes an operation once, by a plan unless someone traces graphql-js or only graphql-js can run it. */
export class Executor {
  readonly #formatter: ErrorFormatter;
  readonly #hot: HotOperations | undefined;
  readonly #introspection = new IntrospectionAnswers();

  constructor(formatter: ErrorFormatter, hot: HotOperations | undefined) {
    this.#formatter = formatter;
    this.#hot = hot;
  }

  execute(operation: Operation, rootValue: unknown, budget: Budget): MaybePromise<GraphQLResponse> {
    // OpenTelemetry's wrapper drops `hideSuggestions`, so bad variables are refused before it.
    if (IS_EXECUTE_WRAPPED && operation.hideSuggestions) operation.takeVariableValues();
    const hot = isExecutionObserved() ? undefined : this.#hot;
    if (hot && isRepeatedIntrospection(operation)) {
      const execute = (): GraphQLResponse =>
        this.toResponse(interpret(operation, rootValue, budget) as ExecutionResult, budget);
      return this.#introspection.answer(operation, budget, execute);
    }
    const compiled = hot?.execute(operation, rootValue, budget);
    const result = compiled ? compiled.result : interpret(operation, rootValue, budget);
    return isThenable(result)
      ? this.#await(result, budget, compiled)
      : this.#inTurn(result, budget, compiled);
  }

  #await(
    result: PromiseLike<ExecutionResult>,
    budget: Budget,
    compiled?: Execution,
  ): MaybePromise<GraphQLResponse> {
    return budget.race(result).then((settled) =>
      // Values that a failure has made needless still arrive and are paid for. The paths end a few ticks apart.
      GRAPHQL.dropsLateWork && settled.errors
        ? nextTurn().then(() => this.#inTurn(settled, budget, compiled))
        : this.#inTurn(settled, budget, compiled),
    );
  }

  /** Measuring and writing a large result cannot pause, so they do not follow a whole slice in the same turn. */
  #inTurn(result: ExecutionResult, budget: Budget, compiled?: Execution): MaybePromise<GraphQLResponse> {
    if (!budget.pace.isOverdue || budget.footprint.bytes < LARGE_RESULT)
      return this.toResponse(result, budget, compiled);
    const respond = (): GraphQLResponse => this.toResponse(result, budget, compiled);
    return budget.pause().then(respond, respond);
  }

  /** Throws a `RequestError` if the result does not count. */
  toResponse(result: ExecutionResult, budget: Budget, compiled?: Execution): GraphQLResponse {
    if (result.errors) budget.checkErrors(result.errors.length);
    if (budget.stoppedBy) throw budget.stoppedBy;
    // With a valid document, only bad variables keep graphql from starting.
    if (result.errors && result.data === undefined) throw new RequestError('BAD_USER_INPUT', result.errors);
    const response = this.#formatter.result(result);
    response.serialize = compiled?.serialize;
    response.isShapeAssumed = compiled?.usesWriter;
    if (budget.owner.hasSideEffects) response.hasSideEffects = true;
    if (!compiled || !isSurelySmall(budget, compiled.longestKey, response.body.errors))
      checkResponseSize(response.body, budget);
    return response;
  }
}
