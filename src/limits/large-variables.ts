// graphql quotes the whole of a bad value in each of fifty errors, and visits every field of an input type for
// each object. Both take seconds for a large variable, so one is looked over first.
import {
  getNullableType,
  isInputObjectType,
  isInputType,
  isListType,
  typeFromAST,
  type GraphQLInputType,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';
import { requestError } from '../errors/request-error.js';
import type { Variables } from '../graphql/collect-fields.js';
import { getOrCreate } from '../values/collections.js';
import { isRecord } from '../values/guards.js';
import { overLimit, type Limits } from './limits.js';

/** Members and items from which variables count as large. */
export const LARGE_VARIABLES = 2000;
/** Looking for an input field is several times quicker than completing a value. */
const FIELDS_PER_VALUE = 5;

/** Throws a `RequestError` at the first unknown input field, or if there are too many fields to go through. */
export function checkLargeVariables(
  schema: GraphQLSchema,
  { variableDefinitions = [] }: OperationDefinitionNode,
  inputs: Variables,
  limits: Limits,
): void {
  const widths = new Map<object, number>();
  let visits = 0;
  for (const definition of variableDefinitions) {
    const name = definition.variable.name.value;
    const visit = (value: unknown, wrapped: GraphQLInputType): void => {
      const type = getNullableType(wrapped);
      if (isListType(type)) {
        for (const item of Array.isArray(value) ? value : [value])
          if (typeof item === 'object') visit(item, type.ofType);
      }
      if (!isInputObjectType(type) || !isRecord(value)) return;
      const fields = type.getFields();
      visits += getOrCreate(widths, type, () => Object.keys(fields).length);
      if (visits > limits.values * FIELDS_PER_VALUE)
        throw overLimit(
          limits,
          'values',
          `The variables' objects have too many possible fields, ${FIELDS_PER_VALUE} of which count as a value`,
        );
      for (const key of Object.keys(value)) {
        const field = fields[key];
        if (field) visit(value[key], field.type);
        else {
          const message = `Variable "$${name}" got invalid value; Field "${key}" is not defined by type "${type.name}".`;
          throw requestError('BAD_USER_INPUT', message, { nodes: [definition] });
        }
      }
    };
    const type = typeFromAST(schema, definition.type);
    if (isInputType(type)) visit(inputs[name], type);
  }
}
