import { OperationTypeNode, type ExecutionResult, type GraphQLError } from 'graphql';
import { Pending, toPromise } from './pending.js';
import type { FieldPlan, ObjectPlan } from './plan.js';
import { Run, type RunInputs } from './run.js';
import { GRAPHQL } from '../../graphql/version.js';
import { resolveField } from './walk.js';

type Data = Record<string, unknown>;

export function executeRoot(root: ObjectPlan, inputs: RunInputs): ExecutionResult | Promise<ExecutionResult> {
  const run = new Run(inputs);
  let data: unknown;
  try {
    const isSerial = inputs.operation.operation === OperationTypeNode.MUTATION;
    data = isSerial ? executeSerially(run, root) : root.execute(run, inputs.rootValue, undefined);
  } catch (error) {
    return finish(run, failedResult(run, error));
  }
  if (data instanceof Pending) {
    inputs.budget?.onLetGo(letGo.bind(undefined, run, data));
    data = toPromise(run, data);
  }
  if (!(data instanceof Promise)) return finish(run, resultOf(run, data));
  const result = data.then(
    (value) => resultOf(run, value),
    (error: unknown) => failedResult(run, error),
  );
  return GRAPHQL.dropsLateWork ? result.then((value) => finish(run, value)) : result;
}

/** Values that arrive from now on are dropped. Every `info` leads to the variables, so they are emptied in place. */
function letGo(run: Run, root: Pending): void {
  run.isOver = true;
  root.drop();
  run.coercedArguments.length = 0;
  for (const name of Object.keys(run.variables)) Reflect.deleteProperty(run.variables, name);
}

function resultOf(run: Run, data: unknown): ExecutionResult {
  run.announceResult();
  return run.errors ? { errors: run.errors, data: data as Data | null } : { data: data as Data };
}

function failedResult(run: Run, error: unknown): ExecutionResult {
  run.record(error as GraphQLError, undefined);
  return resultOf(run, null);
}

function finish(run: Run, result: ExecutionResult): ExecutionResult {
  run.isOver = GRAPHQL.dropsLateWork;
  return result;
}

/** A mutation's few root fields are not worth code of their own. The chain of promises is that of graphql-js. */
function executeSerially(run: Run, { fields }: ObjectPlan): Data | Promise<Data> {
  const data = Object.create(null) as Data;
  const executeOne = (field: FieldPlan): Data | Promise<Data> => {
    const store = (value: unknown): Data => {
      data[field.key] = value;
      return data;
    };
    const value = resolveField(run, field, run.inputs.rootValue, undefined);
    return value instanceof Pending ? toPromise(run, value).then(store) : store(value);
  };
  return fields.reduce<Data | Promise<Data>>(
    (earlier, field) =>
      earlier instanceof Promise ? earlier.then(() => executeOne(field)) : executeOne(field),
    data,
  );
}
