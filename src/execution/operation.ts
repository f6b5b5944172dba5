import {
  OperationTypeNode,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type ValidationRule,
} from 'graphql';
import { coerceVariables, type VariableValues } from '../graphql/variables.js';
import type { DocumentCache } from '../documents/cache.js';
import type { ClientRequest } from './client-request.js';
import { costOf } from '../limits/cost.js';
import { overLimit } from '../limits/limits.js';
import { checkVariableNesting } from '../limits/variable-nesting.js';
import type { Params } from '../documents/params.js';
import { checkRules, selectOperation, type ValidDocument } from '../documents/parse-and-validate.js';
import { RequestError, requestError } from '../errors/request-error.js';

/** What applies to one request in particular, and so must never be cached with its document. */
export interface Access {
  /** Undefined for the public. */
  readonly audience?: string | undefined;
  readonly documents: DocumentCache;
  readonly mayIntrospect: boolean;
  readonly rules: readonly ValidationRule[] | undefined;
}

/** An operation that may run. */
export interface Operation {
  readonly documents: DocumentCache;
  readonly schema: GraphQLSchema;
  readonly prepared: ValidDocument;
  readonly operation: OperationDefinitionNode;
  readonly variables: Params['variables'];
  readonly hideSuggestions: boolean;
  readonly context: unknown;
}

/** Every check before execution, cheapest first. Throws a `RequestError`. */
export function admit(
  text: string,
  params: Params,
  terms: Access,
  context: unknown,
  request: ClientRequest,
): Operation {
  const { documents, mayIntrospect, rules } = terms;
  const { schema, limits } = documents.checks;
  const { variables } = params;
  const hideSuggestions = !mayIntrospect;
  if (variables) checkVariableNesting(variables, limits);

  const prepared = documents.get(text, hideSuggestions);
  if (!mayIntrospect && prepared.introspection.length > 0) {
    throw requestError('INTROSPECTION_DISABLED', 'Introspection is turned off.', {
      nodes: prepared.introspection.slice(0, 1),
    });
  }
  const operation = selectOperation(prepared, params.operationName);
  if (request.isReadOnly && operation.operation === OperationTypeNode.MUTATION) {
    throw requestError('METHOD_NOT_ALLOWED', 'A mutation needs a POST request.', {
      status: 405,
      headers: { allow: 'POST' },
    });
  }
  if (!schema.getRootType(operation.operation)) {
    throw requestError('GRAPHQL_VALIDATION_FAILED', `The schema has no ${operation.operation} type.`, {
      nodes: [operation],
    });
  }
  if (rules?.length) checkRules(schema, prepared.document, rules, hideSuggestions);

  const admitted = { documents, schema, prepared, operation, variables, hideSuggestions, context };
  if (limits.cost !== Infinity) {
    const cost = costOf(schema, operation, prepared.fragments, variableValuesOf(admitted));
    if (!(cost <= limits.cost)) throw overLimit(limits, 'cost', `The operation costs ${cost}`);
  }
  return admitted;
}

export function variableValuesOf({
  schema,
  operation,
  variables,
  hideSuggestions,
}: Operation): VariableValues {
  const { errors, variableValues } = coerceVariables(schema, operation, variables, hideSuggestions);
  if (errors) throw new RequestError('BAD_USER_INPUT', errors);
  return variableValues;
}
