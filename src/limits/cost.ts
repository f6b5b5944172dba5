import type { GraphQLSchema, OperationDefinitionNode } from 'graphql';
import type { Fragments } from '../graphql/collect-fields.js';
import { valuesOf, type VariableValues } from '../graphql/variables.js';
import { Estimate } from './cost/estimate.js';

/** The most that an operation can cost, by the IBM cost directives. */
export function costOf(
  schema: GraphQLSchema,
  operation: OperationDefinitionNode,
  fragments: Fragments,
  variableValues: VariableValues,
): number {
  return new Estimate({ schema, fragments, variables: valuesOf(variableValues) }).ofOperation(operation);
}
