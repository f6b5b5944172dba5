import {
  OperationTypeNode,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type ValidationRule,
} from 'graphql';
import { coerceVariables, type VariableValues } from '../graphql/variables.js';
import type { DocumentCache } from '../documents/cache.js';
import type { Exchange } from './client-request.js';
import { costOf } from '../limits/cost.js';
import { overLimit } from '../limits/limits.js';
import { checkVariableNesting } from '../limits/variable-nesting.js';
import type { Params } from '../documents/params.js';
import { checkRules, selectOperation, type Prepared } from '../documents/parse-and-validate.js';
import { Refusal, refuse } from '../errors/request-error.js';

/** What applies to one request in particular, and so must never be cached with its document. */
export interface Terms {
  /** Undefined for the public. */
  readonly audience?: string | undefined;
  readonly documents: DocumentCache;
  readonly mayIntrospect: boolean;
  readonly rules: readonly ValidationRule[] | undefined;
}

/** An operation that may run. */
export interface Admitted {
  readonly documents: DocumentCache;
  readonly schema: GraphQLSchema;
  readonly prepared: Prepared;
  readonly operation: OperationDefinitionNode;
  readonly variables: Params['variables'];
  readonly hideSuggestions: boolean;
  readonly context: unknown;
}

/** Every check before execution, cheapest first. Throws a `Refusal`. */
export function admit(
  text: string,
  params: Params,
  terms: Terms,
  context: unknown,
  exchange: Exchange,
): Admitted {
  const { documents, mayIntrospect, rules } = terms;
  const { schema, limits } = documents.checks;
  const { variables } = params;
  const hideSuggestions = !mayIntrospect;
  if (variables) checkVariableNesting(variables, limits);

  const prepared = documents.get(text, hideSuggestions);
  if (!mayIntrospect && prepared.introspection.length > 0) {
    throw refuse('INTROSPECTION_DISABLED', 'Introspection is turned off.', {
      nodes: prepared.introspection.slice(0, 1),
    });
  }
  const operation = selectOperation(prepared, params.operationName);
  if (exchange.isReadOnly && operation.operation === OperationTypeNode.MUTATION) {
    throw refuse('METHOD_NOT_ALLOWED', 'A mutation needs a POST request.', {
      status: 405,
      headers: { allow: 'POST' },
    });
  }
  if (!schema.getRootType(operation.operation)) {
    throw refuse('GRAPHQL_VALIDATION_FAILED', `The schema has no ${operation.operation} type.`, {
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
}: Admitted): VariableValues {
  const { errors, variableValues } = coerceVariables(schema, operation, variables, hideSuggestions);
  if (errors) throw new Refusal('BAD_USER_INPUT', errors);
  return variableValues;
}
