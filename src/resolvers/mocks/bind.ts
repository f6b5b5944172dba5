import { defaultTypeResolver, isAbstractType, responsePathAsArray, type GraphQLSchema } from 'graphql';
import { andThen } from '../../values/promises.js';
import { readDeclaredMember } from '../bind/fallbacks.js';
import { fieldsOf, objectTypesOf } from '../../graphql/fields.js';
import type { FieldResolver } from '../../graphql/types.js';
import { mockedTypeOf, mockValue } from './values.js';

/** Fields without a resolver read their parent as usual, and get made-up data where it has nothing. */
export function bindMocks(schema: GraphQLSchema, read: FieldResolver = readDeclaredMember): void {
  const resolve: FieldResolver = (parent, args, context, info) =>
    andThen(read(parent, args, context, info), (value) => {
      if (value !== undefined) return value;
      // By position, without the aliases, so that a field is the same under any name.
      const indexes = responsePathAsArray(info.path).filter((key) => typeof key === 'number');
      return mockValue(
        schema,
        info.returnType,
        info.fieldName,
        `${info.parentType.name}.${info.fieldName} ${indexes.join()}`,
      );
    });
  const subscribe: FieldResolver = (...call) =>
    andThen(readDeclaredMember(...call), (stream) => stream ?? oneEmptyEvent());

  for (const type of objectTypesOf(schema)) {
    for (const field of fieldsOf(type)) {
      field.resolve ??= resolve;
      if (type === schema.getSubscriptionType()) field.subscribe ??= subscribe;
    }
    // A user's way to tell types apart is written for real records.
    const { isTypeOf, name } = type;
    if (isTypeOf)
      type.isTypeOf = (value, ...rest) =>
        mockedTypeOf(value) ? mockedTypeOf(value) === name : isTypeOf(value, ...rest);
  }
  for (const type of Object.values(schema.getTypeMap()).filter(isAbstractType)) {
    const resolveType = type.resolveType ?? defaultTypeResolver;
    type.resolveType = (value, ...rest) => mockedTypeOf(value) ?? resolveType(value, ...rest);
  }
}

async function* oneEmptyEvent(): AsyncGenerator<object> {
  yield {};
}
