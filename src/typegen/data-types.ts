import {
  getNamedType,
  isAbstractType,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isNonNullType,
  isObjectType,
  getNullableType,
  GraphQLNonNull,
  type GraphQLArgument,
  type GraphQLEnumType,
  type GraphQLInputField,
  type GraphQLInputObjectType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import { rootTypesOf } from '../graphql/fields.js';
import { quoted } from './references.js';
import { aliasOf, docComment, interfaceOf, member } from './text.js';
import type { TypeMap } from './type-map.js';

/** The type of the values that stand for `type` in resolvers. Scalars have none of their own. */
export function dataTypeOf(
  type: GraphQLNamedType,
  schema: GraphQLSchema,
  types: TypeMap,
): string | undefined {
  const name = (): string => types.names.for(type.name);
  const model = types.modelOf(type);
  if (model) return aliasOf(name(), [model], type);
  if (isEnumType(type)) return enumOf(type, name());
  if (isInputObjectType(type)) return inputOf(type, name(), types);
  if (isAbstractType(type)) {
    const choiceOf = (object: GraphQLObjectType): string =>
      types.modelOf(object)
        ? `(${types.names.for(object.name)} & { __typename?: '${object.name}' })`
        : types.names.for(object.name);
    return aliasOf(name(), schema.getPossibleTypes(type).map(choiceOf), type);
  }
  if (!isObjectType(type)) return undefined;
  if (rootTypesOf(schema).includes(type)) return aliasOf(name(), ['object'], type);
  // Fields with arguments, and those that lead to other objects, usually have resolvers of their own.
  const members = Object.values(type.getFields()).map((field) => {
    const isPlain =
      isNonNullType(field.type) && field.args.length === 0 && isLeafType(getNamedType(field.type));
    return member(field.name, types.of(field.type, 'member'), !isPlain, field);
  });
  return interfaceOf(name(), [member('__typename', `'${type.name}'`, true), ...members], type);
}

/** Resolvers see an enum's internal values. */
function enumOf(type: GraphQLEnumType, name: string): string {
  const literalOf = (value: unknown): string => {
    if (typeof value === 'string') return quoted(value);
    return typeof value === 'boolean' || Number.isFinite(value) ? String(value as number) : 'unknown';
  };
  const values = type.getValues();
  if (values.every((value) => !docComment(value)))
    return aliasOf(
      name,
      values.map(({ value }) => literalOf(value)),
      type,
    );
  const lines = values.map((value) => `${docComment(value, '  ')}  | ${literalOf(value.value)}`);
  return `${docComment(type)}export type ${name} =\n${lines.join('\n')};`;
}

function inputOf(type: GraphQLInputObjectType, name: string, types: TypeMap): string {
  const fields = Object.values(type.getFields());
  if (!type.isOneOf)
    return interfaceOf(
      name,
      fields.map((field) => inputMember(field, types)),
      type,
    );
  const choices = fields.map((chosen) => {
    const present = types.of(new GraphQLNonNull(getNullableType(chosen.type)), 'input');
    return `{ ${fields.map((field) => (field === chosen ? `${field.name}: ${present}` : `${field.name}?: undefined`)).join('; ')} }`;
  });
  return aliasOf(name, choices, type);
}

export function inputMember(input: GraphQLArgument | GraphQLInputField, types: TypeMap): string {
  const isAlwaysThere = isNonNullType(input.type) || input.astNode?.defaultValue !== undefined;
  return member(input.name, types.of(input.type, 'input'), !isAlwaysThere, input);
}
