import type { ExecutionResult } from 'graphql';
import type { MaybePromise } from '../values/guards.js';
import { andThen } from '../values/promises.js';
import type { Accelerator } from './accelerator.js';
import type { Admitted } from './operation.js';
import type { Presenter } from '../errors/formatter.js';
import { interpret } from './interpret.js';
import type { Budget } from '../limits/budget.js';
import { Refusal } from '../errors/request-error.js';
import type { Reply } from '../errors/response.js';

/** Runs an admitted operation once, by whichever path is faster, and presents the result. */
export class Executor {
  readonly #presenter: Presenter;
  readonly #accelerator: Accelerator | undefined;

  constructor(presenter: Presenter, accelerator: Accelerator | undefined) {
    this.#presenter = presenter;
    this.#accelerator = accelerator;
  }

  run(admitted: Admitted, rootValue: unknown, budget: Budget): MaybePromise<Reply> {
    const execution = this.#accelerator?.execute(admitted, rootValue, budget);
    const result = execution ? execution.result : interpret(admitted, rootValue, budget);
    return andThen(result, (settled) => this.present(settled, budget, execution?.serialize));
  }

  /** Throws a `Refusal` if the result does not count. */
  present(result: ExecutionResult, budget: Budget, serialize?: Reply['serialize']): Reply {
    if (result.errors) budget.checkErrors(result.errors.length);
    if (budget.refusal) throw budget.refusal;
    if (!result.errors) return { body: result as Reply['body'], serialize };
    // With a valid document, only bad variables keep graphql from starting.
    if (result.data === undefined) throw new Refusal('BAD_USER_INPUT', result.errors);
    return this.#presenter.result(result);
  }
}
