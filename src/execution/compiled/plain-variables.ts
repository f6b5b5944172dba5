import { Kind, type OperationDefinitionNode, type TypeNode } from 'graphql';
import type { Variables } from '../../graphql/collect-fields.js';
import { GRAPHQL } from '../../graphql/version.js';

type Test = (value: unknown) => boolean;

/** Tests for the inputs that coercion would give back unchanged. */
const UNCHANGED = new Map<string, Test>([
  ['String', (value) => typeof value === 'string'],
  ['ID', (value) => typeof value === 'string'],
  ['Boolean', (value) => typeof value === 'boolean'],
  ['Int', (value) => typeof value === 'number' && (value | 0) === value],
  ['Float', Number.isFinite],
]);

/** Gives undefined if graphql must coerce the inputs, or say what is wrong with them. */
export type CopyVariables = (inputs: Variables | undefined) => Variables | undefined;

/** For variables of built-in scalars, which most are, coercion is no more than a test and a copy. */
export function plainVariablesOf({ variableDefinitions = [] }: OperationDefinitionNode): CopyVariables {
  const variables = variableDefinitions.map(({ variable, type, defaultValue }) => ({
    name: variable.name.value,
    isUnchanged: testOf(type),
    mayBeAbsent: type.kind !== Kind.NON_NULL_TYPE && !defaultValue,
  }));
  // graphql 17 also records where each value came from.
  if (GRAPHQL.recordsVariableSources || variables.some(({ name }) => name in Object.prototype))
    return () => undefined;
  return (inputs = {}) => {
    const values: Record<string, unknown> = {};
    for (const { name, isUnchanged, mayBeAbsent } of variables) {
      if (!Object.hasOwn(inputs, name)) {
        if (mayBeAbsent) continue;
        return undefined;
      }
      if (!isUnchanged((values[name] = inputs[name]))) return undefined;
    }
    return values;
  };
}

function testOf(type: TypeNode): Test {
  const nullable = type.kind === Kind.NON_NULL_TYPE ? type.type : type;
  return (nullable.kind === Kind.NAMED_TYPE && UNCHANGED.get(nullable.name.value)) || (() => false);
}
