import type { ExecutionResult } from 'graphql';
import type { MaybePromise } from '../values/guards.js';
import { andThen } from '../values/promises.js';
import type { Accelerator } from './accelerator.js';
import type { Operation } from './operation.js';
import type { ErrorFormatter } from '../errors/formatter.js';
import { interpret } from './interpret.js';
import type { Budget } from '../limits/budget.js';
import { RequestError } from '../errors/request-error.js';
import type { GraphQLResponse } from '../errors/response.js';

/** Runs an admitted operation once, by whichever path is faster, and presents the result. */
export class Executor {
  readonly #formatter: ErrorFormatter;
  readonly #accelerator: Accelerator | undefined;

  constructor(formatter: ErrorFormatter, accelerator: Accelerator | undefined) {
    this.#formatter = formatter;
    this.#accelerator = accelerator;
  }

  run(admitted: Operation, rootValue: unknown, budget: Budget): MaybePromise<GraphQLResponse> {
    const execution = this.#accelerator?.execute(admitted, rootValue, budget);
    const result = execution ? execution.result : interpret(admitted, rootValue, budget);
    return andThen(result, (settled) => this.present(settled, budget, execution?.serialize));
  }

  /** Throws a `RequestError` if the result does not count. */
  present(
    result: ExecutionResult,
    budget: Budget,
    serialize?: GraphQLResponse['serialize'],
  ): GraphQLResponse {
    if (result.errors) budget.checkErrors(result.errors.length);
    if (budget.stoppedBy) throw budget.stoppedBy;
    if (!result.errors) return { body: result as GraphQLResponse['body'], serialize };
    // With a valid document, only bad variables keep graphql from starting.
    if (result.data === undefined) throw new RequestError('BAD_USER_INPUT', result.errors);
    return this.#formatter.result(result);
  }
}
