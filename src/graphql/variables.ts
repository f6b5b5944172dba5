import {
  getArgumentValues,
  getVariableValues,
  type FieldNode,
  type GraphQLError,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';
import type { Variables } from './collect-fields.js';
import type { Field } from './fields.js';
import type { Args } from './types.js';
import { IS_17 } from './version.js';

/** Variables as the installed graphql passes them around: the values in 16, `{ sources, coerced }` in 17. */
export type VariableValues = Readonly<Record<string, unknown>>;

export function valuesOf(variableValues: VariableValues): Variables {
  return IS_17 ? (variableValues.coerced as Variables) : variableValues;
}

export type Coercion =
  | { readonly errors: readonly GraphQLError[]; readonly variableValues?: undefined }
  | { readonly errors?: undefined; readonly variableValues: VariableValues };

export function coerceVariables(
  schema: GraphQLSchema,
  { variableDefinitions = [] }: OperationDefinitionNode,
  inputs: Variables | null | undefined,
  hideSuggestions = false,
  maxErrors = 50,
): Coercion {
  const result = getVariableValues(schema, variableDefinitions, inputs ?? {}, { maxErrors, hideSuggestions });
  return result.coerced ? { variableValues: result.coerced } : (result as Coercion);
}

export function argumentsOf(
  field: Field,
  node: FieldNode,
  variableValues: VariableValues,
  hideSuggestions = true,
): Args {
  // The last two parameters are graphql 17's.
  const coerce: (...args: [Field, FieldNode, VariableValues, undefined, boolean]) => Args = getArgumentValues;
  return coerce(field, node, variableValues, undefined, hideSuggestions);
}
