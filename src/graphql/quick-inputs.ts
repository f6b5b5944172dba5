// Coerces good input as graphql does, with the type looked at once and not for each value. For anything
// else it gives undefined, and graphql finds the words.
import {
  GraphQLBoolean,
  GraphQLFloat,
  GraphQLID,
  GraphQLInt,
  GraphQLString,
  isInputObjectType,
  isListType,
  isNonNullType,
  type GraphQLInputField,
  type GraphQLInputObjectType,
  type GraphQLInputType,
  type GraphQLLeafType,
} from 'graphql';
import * as coercion from 'graphql/utilities/coerceInputValue.js';
import { getOrCreate } from '../values/collections.js';
import { GRAPHQL } from './version.js';

/** Is never given undefined. May throw what a scalar throws. */
export type Coerce = (value: unknown) => unknown;

const parse = (type: GraphQLLeafType, value: unknown): unknown =>
  (type as unknown as Record<typeof GRAPHQL.parseMethod, Coerce>)[GRAPHQL.parseMethod](value);

const BUILT_IN = new Map<unknown, Coerce>([
  [GraphQLString, (value) => (typeof value === 'string' ? value : undefined)],
  [GraphQLID, (value) => (typeof value === 'string' ? value : parse(GraphQLID, value))],
  [GraphQLBoolean, (value) => (typeof value === 'boolean' ? value : undefined)],
  [GraphQLInt, (value) => (typeof value === 'number' && (value | 0) === value ? value : undefined)],
  [GraphQLFloat, (value) => (Number.isFinite(value) ? value : undefined)],
]);

const objectCoercers = new WeakMap<GraphQLInputObjectType, Coerce>();

export function coercerOf(type: GraphQLInputType): Coerce {
  const coerce = presentCoercerOf(isNonNullType(type) ? type.ofType : type);
  const forNull = isNonNullType(type) ? undefined : null;
  return (value) => (value === null ? forNull : coerce(value));
}

function presentCoercerOf(type: GraphQLInputType): Coerce {
  if (isListType(type)) return listCoercer(coercerOf(type.ofType));
  if (isInputObjectType(type)) return getOrCreate(objectCoercers, type, () => objectCoercer(type));
  return BUILT_IN.get(type) ?? ((value) => parse(type as GraphQLLeafType, value));
}

function listCoercer(coerceItem: Coerce): Coerce {
  return (value) => {
    // Another iterable can come only from code, and may be readable only once.
    if (typeof value === 'object' && !Array.isArray(value) && Symbol.iterator in value!) return undefined;
    const items: unknown[] = [];
    for (const given of Array.isArray(value) ? (value as unknown[]) : [value]) {
      const item = given === undefined ? undefined : coerceItem(given);
      if (item === undefined) return undefined;
      items.push(item);
    }
    return items;
  };
}

interface Member {
  readonly name: string;
  readonly field: GraphQLInputField;
  readonly coerce: Coerce;
  readonly hasDefault: boolean;
  readonly isNonNull: boolean;
}

function objectCoercer(type: GraphQLInputObjectType): Coerce {
  // At first use, since types refer to each other.
  let members: readonly Member[] | undefined;
  return (value) => {
    if (typeof value !== 'object' || Array.isArray(value)) return undefined;
    const given = value as Record<string, unknown>;
    const result = (GRAPHQL.hasBareArguments ? Object.create(null) : {}) as Record<string, unknown>;
    let known = 0;
    for (const member of (members ??= Object.values(type.getFields()).map(memberOf))) {
      const input = given[member.name];
      if (input === undefined) {
        if (member.hasDefault) result[member.name] = defaultOf(member.field);
        else if (member.isNonNull) return undefined;
      } else if (
        !Object.hasOwn(given, member.name) ||
        (result[member.name] = member.coerce(input)) === undefined
      )
        return undefined;
      else known++;
    }
    if (known !== Object.keys(given).length) return undefined;
    return type.isOneOf && (known !== 1 || Object.values(result)[0] === null) ? undefined : result;
  };
}

function memberOf(field: GraphQLInputField): Member {
  const { name, type } = field;
  return {
    name,
    field,
    coerce: coercerOf(type),
    hasDefault: defaultOf(field) !== undefined,
    isNonNull: isNonNullType(type),
  };
}

const defaultOf = GRAPHQL.coercesDefaultsLate
  ? (Reflect.get(coercion, 'coerceDefaultValue') as (field: GraphQLInputField) => unknown)
  : (field: GraphQLInputField): unknown => field.defaultValue;
