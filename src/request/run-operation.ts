import { readParams, sizeOfTextParams } from '../documents/params.js';
import type { GraphQLResponse } from '../errors/response.js';
import type { ClientRequest } from '../execution/client-request.js';
import { Operation } from '../execution/operation.js';
import type { Budget } from '../limits/budget.js';
import { LARGE_VARIABLES } from '../limits/large-variables.js';
import { checkVariableNesting } from '../limits/variable-nesting.js';
import { ignore } from '../values/promises.js';
import { wait, type Steps } from '../values/steps.js';
import { checkCost, checkIntrospection, checkOperation } from './check-operation.js';
import type { PluginRun } from './plugin-run.js';
import type { Stages } from './stages.js';

/** For the copy that coercion makes of each member and item. */
const BYTES_PER_VARIABLE = 100;

/**
 * The whole request, whatever its transport. `yield* wait(...)` is an `await` that goes on at once unless it
 * is given a promise. Any step refuses by throwing; this function never does.
 */
export function* runOperation(raw: unknown, request: ClientRequest, stages: Stages): Steps<GraphQLResponse> {
  const { limits } = stages;
  const { admission } = stages.load;
  const { owner } = request;
  let plugins: PluginRun | undefined;
  let response: GraphQLResponse;
  try {
    const textBytes = sizeOfTextParams(raw);
    if (textBytes > 0) yield* wait(admission.input(owner, textBytes));
    const params = readParams(raw);
    // A generator keeps its arguments, and the rest of the body must not live as long as a mutation that hangs.
    raw = undefined;

    // Who is asking, and what may they see?
    const context = request.context ?? (yield* wait(stages.createContext(request)));
    request.noteContext();
    plugins = stages.beginPlugins(params, context, request);
    const access = yield* wait(stages.policy.accessOf(params, context, request));

    // Find the text, then parse and validate it within the static limits. Both are cached, and a large one waits for room.
    const { text, register } = yield* wait(stages.queries.find(params, access.audience, access.documents));
    if (request.isBatch) yield* takeTurn(request.budget);
    const variableCount = params.variables ? checkVariableNesting(params.variables, limits) : 0;
    const turn = admission.input(
      owner,
      access.documents.sizeToParse(text) + variableCount * BYTES_PER_VARIABLE,
    );
    if (turn) yield turn;
    const document = access.documents.get(text, !access.mayIntrospect);

    // May this client run this operation?
    checkIntrospection(document, access);
    const operation = new Operation(document, params, context, access.documents, !access.mayIntrospect);
    checkOperation(operation, access, request);
    if (request.budget.stoppedBy) throw request.budget.stoppedBy;
    if (variableCount > LARGE_VARIABLES) operation.checkLargeVariables();
    checkCost(operation, limits);
    if (register) yield* wait(register());

    // A plugin may refuse or answer. Otherwise execute, which also formats and masks the errors.
    const answer = plugins && (yield* plugins.beforeExecute(operation, access.audience));
    if (request.isBatch) yield* takeTurn(request.budget);
    const execute = (): ReturnType<Stages['execute']> => stages.execute(operation, request);
    response = answer ?? (yield* wait(plugins ? plugins.around(execute) : execute()));
  } catch (failure) {
    response = stages.formatFailure(failure, request);
  }
  return plugins ? yield* plugins.afterExecute(response) : response;
}

/** The operations of a batch must not keep the event loop for the sum of their times. */
function* takeTurn(budget: Budget): Steps<void> {
  budget.look();
  if (budget.pace.isOverdue) yield* wait(budget.pause().catch(ignore));
  if (budget.stoppedBy) throw budget.stoppedBy;
}
