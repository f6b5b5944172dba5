import { OperationTypeNode } from 'graphql';
import { checkRules, type ValidDocument } from '../documents/parse-and-validate.js';
import { requestError } from '../errors/request-error.js';
import type { ClientRequest } from '../execution/client-request.js';
import type { Operation } from '../execution/operation.js';
import { overLimit, type Limits } from '../limits/limits.js';
import type { Access } from './access.js';

export function checkIntrospection({ introspection }: ValidDocument, { mayIntrospect }: Access): void {
  if (mayIntrospect || introspection.length === 0) return;
  throw requestError('INTROSPECTION_DISABLED', 'Introspection is turned off.', {
    nodes: introspection.slice(0, 1),
  });
}

/** What depends on this request, and so was not settled when the document was validated. */
export function checkOperation(operation: Operation, { rules }: Access, request: ClientRequest): void {
  const { schema, node, document, hideSuggestions } = operation;
  if (request.isReadOnly && node.operation === OperationTypeNode.MUTATION) {
    throw requestError('METHOD_NOT_ALLOWED', 'A mutation needs a POST request.', {
      status: 405,
      headers: { allow: 'POST' },
    });
  }
  if (!schema.getRootType(node.operation))
    throw requestError('GRAPHQL_VALIDATION_FAILED', `The schema has no ${node.operation} type.`, {
      nodes: [node],
    });
  if (rules?.length) checkRules(schema, document.ast, rules, hideSuggestions);
}

export function checkCost(operation: Operation, limits: Limits): void {
  if (limits.cost === Infinity || operation.cost <= limits.cost) return;
  throw overLimit(limits, 'cost', `The operation costs ${operation.cost}`);
}
