import {
  getNamedType,
  isInputObjectType,
  valueFromASTUntyped,
  type GraphQLArgument,
  type GraphQLInputField,
} from 'graphql';
import type { PluginOperation } from '../../index.js';
import { isRecord, toList } from '../../plugin.js';
import type { Plan } from './plan.js';

export type Input = GraphQLArgument | GraphQLInputField;

/** The arguments and input fields that this request gives a value, such as a filter on a guarded column. */
export function inputsGiven({ withInputs }: Plan, { variables }: PluginOperation): Set<Input> {
  const found = new Set<Input>();
  // A large variable may be given to many fields.
  const visited = new Map<object, unknown>();
  const visit = (input: Input, given: unknown): void => {
    const fallback = input.astNode?.defaultValue;
    const value = given === undefined && fallback ? valueFromASTUntyped(fallback) : given;
    if (value === undefined) return;
    found.add(input);
    const type = getNamedType(input.type);
    if (
      !isInputObjectType(type) ||
      typeof value !== 'object' ||
      value === null ||
      visited.get(value) === type
    )
      return;
    visited.set(value, type);
    for (const item of toList(value).flat(8).filter(isRecord))
      for (const field of Object.values(type.getFields()))
        visit(field, Object.hasOwn(item, field.name) ? item[field.name] : undefined);
  };
  for (const [node, fields] of withInputs) {
    for (const argument of [...fields].flatMap(({ args }) => args)) {
      const written = node.arguments?.find(({ name }) => name.value === argument.name);
      visit(argument, written && valueFromASTUntyped(written.value, variables));
    }
  }
  return found;
}
