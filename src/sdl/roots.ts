import { Kind, OperationTypeNode, type OperationTypeDefinitionNode } from 'graphql';
import { isSchemaDeclaration, isTypeDeclaration, nameNode, nameOf, type Declaration } from './nodes.js';

export const USUAL_ROOT_NAMES = new Map([
  [OperationTypeNode.QUERY, 'Query'],
  [OperationTypeNode.MUTATION, 'Mutation'],
  [OperationTypeNode.SUBSCRIPTION, 'Subscription'],
]);

export function rootNode(operation: OperationTypeNode, name: string): OperationTypeDefinitionNode {
  return {
    kind: Kind.OPERATION_TYPE_DEFINITION,
    operation,
    type: { kind: Kind.NAMED_TYPE, name: nameNode(name) },
  };
}

/** A `schema { }` block decides the roots. Without one the usual names do, and `extend schema` may add more. */
export function rootsOf(declarations: readonly Declaration[]): readonly OperationTypeDefinitionNode[] {
  const schema = declarations.find(isSchemaDeclaration);
  const stated = schema?.operationTypes ?? [];
  if (schema?.kind === Kind.SCHEMA_DEFINITION) return stated;
  const types = new Set(declarations.filter(isTypeDeclaration).map(nameOf));
  return [...USUAL_ROOT_NAMES].flatMap(([operation, name]) => {
    const root = stated.find((candidate) => candidate.operation === operation);
    const isTaken = stated.some(({ type }) => nameOf(type) === name);
    return root ?? (types.has(name) && !isTaken ? rootNode(operation, name) : []);
  });
}
