import {
  getNamedType,
  isInputObjectType,
  valueFromASTUntyped,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLSchema,
} from 'graphql';
import type { PluginOperation } from '../../index.js';
import { isRecord, toList } from '../../plugin.js';
import { marksOf, type Marks } from './hints.js';
import type { Plan } from './plan.js';

export function hasInputMarks(schema: GraphQLSchema): boolean {
  return Object.values(schema.getTypeMap())
    .filter(isInputObjectType)
    .some((type) => Object.values(type.getFields()).some(({ extensions }) => extensions.cache));
}

/** Those of the input fields that this request gives a value, such as a filter on a guarded column. */
export function inputMarksOf({ withInputs }: Plan, { variables }: PluginOperation): Marks[] {
  const found = new Set<GraphQLArgument | GraphQLInputField>();
  // A large variable may be given to many fields.
  const visited = new Map<object, unknown>();
  const visit = (input: GraphQLArgument | GraphQLInputField, given: unknown): void => {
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
  return [...found].map(marksOf);
}
