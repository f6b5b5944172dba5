import { createHash } from 'node:crypto';
import {
  getNullableType,
  isAbstractType,
  isEnumType,
  isListType,
  isScalarType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLScalarType,
  type GraphQLSchema,
} from 'graphql';
import { isObject } from '../../values/guards.js';

const LIST_LENGTH = 2;
const MOCKED_TYPE = Symbol('mockedType');

export function mockedTypeOf(value: unknown): string | undefined {
  return isObject(value) ? (Reflect.get(value, MOCKED_TYPE) as string | undefined) : undefined;
}

/** A value of the type that depends on nothing but `seed`. `label` is the name of its field. */
export function mockValue(
  schema: GraphQLSchema,
  wrapped: GraphQLOutputType,
  label: string,
  seed: string,
): unknown {
  const type = getNullableType(wrapped);
  if (isListType(type)) {
    return Array.from({ length: LIST_LENGTH }, (_, index) =>
      mockValue(schema, type.ofType, label, `${seed}.${index}`),
    );
  }
  const number = createHash('sha256').update(seed).digest().readUInt32BE();
  if (isScalarType(type)) return mockScalar(type, label, number);
  if (isEnumType(type)) return pick(type.getValues(), number)?.value;
  const concrete = isAbstractType(type) ? pick(schema.getPossibleTypes(type), number) : type;
  return concrete ? mockObject(schema, concrete, String(number)) : null;
}

function pick<T>(items: readonly T[], number: number): T | undefined {
  return items[number % items.length];
}

/** Its members are made when read, so that real resolvers below it find data on their parent too. */
function mockObject(schema: GraphQLSchema, type: GraphQLObjectType, seed: string): object {
  const object = { [MOCKED_TYPE]: type.name };
  for (const field of Object.values(type.getFields())) {
    const get = (): unknown => mockValue(schema, field.type, field.name, `${seed}.${field.name}`);
    const set = (value: unknown): unknown =>
      Object.defineProperty(object, field.name, { value, writable: true });
    Object.defineProperty(object, field.name, { get, set, enumerable: true, configurable: true });
  }
  return object;
}

function mockScalar(type: GraphQLScalarType, label: string, number: number): unknown {
  const small = number % 100;
  switch (type.name) {
    case 'Int':
      return small + 1;
    case 'Float':
      return (number % 10_000) / 100;
    case 'Boolean':
      return number % 2 === 0;
    case 'ID':
      return String(number);
    case 'String':
      return `${label} ${small}`;
    default:
      return mockCustomScalar(type, label, number);
  }
}

/** Tries the likely forms, first those that the scalar's name hints at, until the scalar accepts one. */
function mockCustomScalar(type: GraphQLScalarType, label: string, number: number): unknown {
  const small = (number % 89) + 1;
  const time = new Date(Date.UTC(2020, 0, 1) + (number % 100_000_000) * 1000).toISOString();
  const forms: readonly (readonly [RegExp, unknown])[] = [
    [/^(local)?date$/i, time.slice(0, 10)],
    [/date|time/i, time],
    [/time/i, time.slice(11)],
    [/ur[li]/i, `https://example.com/${small}`],
    [/mail/i, `user${small}@example.com`],
    [/[ug]uid/i, `${number.toString(16).padStart(8, '0')}-0000-4000-8000-000000000000`],
    [/json|object|map/i, { [label]: small }],
    [/negative|nonpositive/i, /nonnegative/i.test(type.name) ? small : -small],
    [/Int|Long|Float|Decimal|Number/, small],
    [/./, `${label} ${small}`],
  ];
  const hinted = forms.filter(([hint]) => hint.test(type.name));
  for (const [, form] of [...hinted, ...forms]) {
    for (const make of [() => type.parseValue(form), () => form]) {
      try {
        const value = make();
        if ((type.serialize(value) ?? undefined) !== undefined) return value;
      } catch {
        // Not this form.
      }
    }
  }
  return new Error(`No mock value fits the scalar ${type.name}. Give this field a resolver.`);
}
