import type { FieldNode, GraphQLObjectType, GraphQLResolveInfo } from 'graphql';
import { collectFields as collect, type Selecting } from '../graphql/collect-fields.js';
import { valuesOf } from '../graphql/variables.js';
import type { PluginOperation } from './operation.js';

/**
 * What the nodes select on an object of this type, by response key. It follows fragments, and applies their type
 * conditions, `@skip` and `@include`.
 */
export function collectFields(
  within: GraphQLResolveInfo | PluginOperation,
  type: GraphQLObjectType,
  nodes: readonly Selecting[],
): Map<string, [FieldNode, ...FieldNode[]]> {
  const { schema, fragments } = within;
  const variables = 'variables' in within ? within.variables : valuesOf(within.variableValues);
  return collect({ schema, fragments, variables }, type, nodes);
}
