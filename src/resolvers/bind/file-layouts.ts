// Modules that leave it to their path to say which type they serve: Query.js, or Query/book.ts.
import { basename, dirname } from 'node:path';
import {
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isObjectType,
  isScalarType,
  OperationTypeNode,
  type GraphQLNamedType,
  type GraphQLSchema,
} from 'graphql';
import { isRecord } from '../../values/guards.js';
import type { Contribution } from '../load/sources.js';
import { rootTypesOf } from '../../graphql/fields.js';
import { isClass, isMap, isResolver, membersOf } from './members.js';

type Entry = [typeName: string, value: unknown];

const ROOT_WORDS: readonly (readonly [RegExp, OperationTypeNode])[] = [
  [/^quer(y|ies)$/i, OperationTypeNode.QUERY],
  [/^mutations?$/i, OperationTypeNode.MUTATION],
  [/^subscriptions?$/i, OperationTypeNode.SUBSCRIPTION],
];

/** What a module that names no type gives for the type that its file or folder is named after. */
export function entriesByPath(
  { origin, maps, looseExports = {} }: Contribution,
  schema: GraphQLSchema,
): Entry[] {
  if (origin.path === undefined) return [];
  const words = basename(origin.path).split('.').slice(0, -1);
  const folder = basename(dirname(origin.path));
  const [stem = folder] = words.filter((word) => !/^(index|resolvers?)$/i.test(word));
  const loose = Object.entries(looseExports).filter(([name]) => !/^_(?!_)/.test(name));
  const names = [...maps.filter(isRecord).flatMap(membersOf), ...loose].map(([name]) => name);

  const [only] = maps;
  if (maps.length === 1 && isScalarType(only))
    return [[isScalarType(schema.getType(stem)) ? stem : only.name, only]];

  const ofFolder = typeCalled(folder, schema);
  const field = fieldNamesOf(ofFolder).find((name) => name === stem);
  const main = maps.length === 1 ? only : undefined;
  if (ofFolder && field && isResolver(main)) return [[ofFolder.name, { [field]: main }]];

  // In Mutation/user.js, "user" only groups some mutations.
  const isRootFolder = rootTypesOf(schema).some((root) => root === ofFolder);
  const type =
    (isRootFolder ? ofFolder : undefined) ??
    [stem, ...words].map((word) => typeCalled(word, schema)).find(Boolean) ??
    ofFolder ??
    lookalikeOf(stem, names, schema);
  if (!type) return [];

  const fields = fieldNamesOf(type);
  const isMember = ([name, value]: Entry): boolean =>
    isEnumType(type) ? type.getValue(name) !== undefined : isResolver(value) && !isClass(value);
  const isGroup = (value: unknown): value is object =>
    isMap(value) && !isResolver(value) && Object.keys(value).some((name) => fields.includes(name));
  // Beside the field that a file is named after, other functions are its helpers.
  const hasOwnField = type === ofFolder && loose.some(([name]) => name === field);
  const members = loose.filter((entry) => isMember(entry) && (!hasOwnField || fields.includes(entry[0])));
  // In CommonJS, a group is a member of the one export.
  const ungrouped = (map: object): object[] => {
    const groups = Object.entries(map).filter(([name, value]) => !fields.includes(name) && isGroup(value));
    return groups.length > 0 && groups.length === Object.keys(map).length
      ? groups.map(([, value]) => value as object)
      : [map];
  };
  const holders = [
    ...maps.filter(isRecord).flatMap(ungrouped),
    ...loose.map(([, value]) => value).filter(isGroup),
  ];
  if (members.length > 0) holders.push(Object.fromEntries(members));
  return holders.map((holder) => [type.name, holder]);
}

export function fieldNamesOf(type: GraphQLNamedType | undefined): string[] {
  return isObjectType(type) || isInterfaceType(type) ? Object.keys(type.getFields()) : [];
}

function typeCalled(word: string, schema: GraphQLSchema): GraphQLNamedType | undefined {
  const operation = ROOT_WORDS.find(([pattern]) => pattern.test(word))?.[1];
  const type = schema.getType(word) ?? (operation && schema.getRootType(operation));
  return type && !isInputObjectType(type) ? type : undefined;
}

/** user.js is as likely to hold queries about users, so it is User's only if its names leave no doubt. */
function lookalikeOf(
  stem: string,
  names: readonly string[],
  schema: GraphQLSchema,
): GraphQLNamedType | undefined {
  const plain = (name: string): string => name.toLowerCase().replace(/[-_]/g, '');
  const type = Object.values(schema.getTypeMap()).find(({ name }) => plain(name) === plain(stem));
  const rootFields = new Set(rootTypesOf(schema).flatMap(fieldNamesOf));
  const known = [
    ...fieldNamesOf(type),
    '__resolveType',
    '__isTypeOf',
    'serialize',
    'parseValue',
    'parseLiteral',
  ];
  const isSure = names.every((name) => known.includes(name)) && !names.every((name) => rootFields.has(name));
  return isSure ? type : undefined;
}
