import type { ExecutionResult } from 'graphql';
import type { MaybePromise } from '../values/guards.js';
import type { Operation } from './operation.js';
import type { Budget } from '../limits/budget.js';
import type { GraphQLResponse } from '../errors/response.js';

export interface Execution {
  readonly result: MaybePromise<ExecutionResult>;
  readonly serialize?: GraphQLResponse['serialize'];
}

/** A faster way to run some operations, with the results that graphql-js would give. */
export interface Accelerator {
  /** Undefined if this operation is left to graphql-js. */
  execute(admitted: Operation, rootValue: unknown, budget: Budget): Execution | undefined;
}
