import {
  getNamedType,
  isEnumType,
  isNonNullType,
  isSpecifiedScalarType,
  typeFromAST,
  type GraphQLInputType,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type VariableDefinitionNode,
} from 'graphql';
import type { Variables } from './collect-fields.js';
import { coercerOf, type Coerce } from './quick-inputs.js';
import { coerceVariables, valuesOf, type VariableValues } from './variables.js';
import { GRAPHQL, IS_PROVEN } from './version.js';

/** Gives undefined if graphql must coerce the inputs, or say what is wrong with them. */
export type CoerceVariables = (inputs: Variables | undefined) => VariableValues | undefined;

interface Variable {
  readonly name: string;
  readonly coerce: Coerce;
  /** graphql 17's record of the declaration. */
  readonly signature: object;
  readonly isNonNull: boolean;
  readonly getDefault: (() => unknown) | undefined;
}

const NO_INPUTS: Variables = Object.freeze({});

/** For an operation that is valid. */
export function quickVariablesOf(schema: GraphQLSchema, operation: OperationDefinitionNode): CoerceVariables {
  const variables = (operation.variableDefinitions ?? []).map((node) => variableOf(schema, operation, node));
  if (!IS_PROVEN || variables.some(({ name }) => name in Object.prototype)) return () => undefined;
  return (inputs = NO_INPUTS) => {
    try {
      const coerced = coerceAll(variables, inputs);
      return coerced && GRAPHQL.recordsVariableSources
        ? { sources: sourcesOf(variables, inputs), coerced }
        : coerced;
    } catch {
      return undefined;
    }
  };
}

function coerceAll(variables: readonly Variable[], inputs: Variables): Variables | undefined {
  const values = (GRAPHQL.recordsVariableSources ? Object.create(null) : {}) as Record<string, unknown>;
  for (const { name, coerce, isNonNull, getDefault } of variables) {
    const isGiven = Object.hasOwn(inputs, name);
    if (!isGiven && !getDefault && !isNonNull) continue;
    const input = inputs[name];
    const value = !isGiven ? getDefault?.() : input === undefined ? undefined : coerce(input);
    if (value === undefined) return undefined;
    values[name] = value;
  }
  return values;
}

function sourcesOf(variables: readonly Variable[], inputs: Variables): object {
  const sources = Object.create(null) as Record<string, object>;
  for (const { name, signature } of variables)
    sources[name] = Object.hasOwn(inputs, name) ? { signature, value: inputs[name] } : { signature };
  return sources;
}

function variableOf(
  schema: GraphQLSchema,
  operation: OperationDefinitionNode,
  node: VariableDefinitionNode,
): Variable {
  const name = node.variable.name.value;
  const type = typeFromAST(schema, node.type) as GraphQLInputType;
  const literal = node.defaultValue;
  let constant: unknown;
  // An object is made anew each time, since a resolver may change it, and a custom scalar may tell the time.
  const getDefault = (): unknown => {
    if (constant !== undefined) return constant;
    const { variableValues } = coerceVariables(
      schema,
      { ...operation, variableDefinitions: [node] },
      NO_INPUTS,
    );
    const value = variableValues && valuesOf(variableValues)[name];
    const named = getNamedType(type);
    if (typeof value !== 'object' && (isSpecifiedScalarType(named) || isEnumType(named))) constant = value;
    return value;
  };
  return {
    name,
    coerce: coercerOf(type),
    signature: { name, type, default: literal && { literal } },
    isNonNull: isNonNullType(type),
    getDefault: literal && getDefault,
  };
}
