// Each definition is written without its own name, which a subgraph may choose. "<Name>" stands for another element.
const ANY_TYPE_PART =
  'FIELD_DEFINITION | OBJECT | INTERFACE | UNION | ARGUMENT_DEFINITION | SCALAR | ENUM | ENUM_VALUE | INPUT_OBJECT | INPUT_FIELD_DEFINITION';
const GUARDABLE = 'FIELD_DEFINITION | OBJECT | INTERFACE | SCALAR | ENUM';

/** Directives, which start with "@", and scalars. */
export const VERSION_1: ReadonlyMap<string, string> = new Map([
  ['FieldSet', ''],
  ['@key', '(fields: <FieldSet>!, resolvable: Boolean = true) repeatable on OBJECT | INTERFACE'],
  ['@requires', '(fields: <FieldSet>!) on FIELD_DEFINITION'],
  ['@provides', '(fields: <FieldSet>!) on FIELD_DEFINITION'],
  ['@external', '(reason: String) on OBJECT | FIELD_DEFINITION'],
  ['@extends', ' on OBJECT | INTERFACE'],
  ['@tag', `(name: String!) repeatable on SCHEMA | ${ANY_TYPE_PART}`],
]);

export const VERSION_2: ReadonlyMap<string, string> = new Map([
  ...VERSION_1,
  ['Scope', ''],
  ['Policy', ''],
  ['ContextFieldValue', ''],
  ['@shareable', ' repeatable on OBJECT | FIELD_DEFINITION'],
  ['@override', '(from: String!, label: String) on FIELD_DEFINITION'],
  ['@inaccessible', ` on ${ANY_TYPE_PART}`],
  ['@composeDirective', '(name: String!) repeatable on SCHEMA'],
  ['@interfaceObject', ' on OBJECT'],
  ['@authenticated', ` on ${GUARDABLE}`],
  ['@requiresScopes', `(scopes: [[<Scope>!]!]!) on ${GUARDABLE}`],
  ['@policy', `(policies: [[<Policy>!]!]!) on ${GUARDABLE}`],
  ['@context', '(name: String!) repeatable on INTERFACE | OBJECT | UNION'],
  ['@fromContext', '(field: <ContextFieldValue>) on ARGUMENT_DEFINITION'],
  [
    '@cost',
    '(weight: Int!) on ARGUMENT_DEFINITION | ENUM | FIELD_DEFINITION | INPUT_FIELD_DEFINITION | OBJECT | SCALAR',
  ],
  [
    '@listSize',
    '(assumedSize: Int, slicingArguments: [String!], sizedFields: [String!], requireOneSlicingArgument: Boolean = true) on FIELD_DEFINITION',
  ],
  ['@cacheTag', '(format: String!) repeatable on FIELD_DEFINITION | OBJECT'],
]);

export const NEWEST_MINOR = 14;

/** The minor version of federation 2 that brought each element. The rest are in 2.0. */
export const SINCE_MINOR: ReadonlyMap<string, number> = new Map([
  ['@composeDirective', 1],
  ['@interfaceObject', 3],
  ['@authenticated', 5],
  ['@requiresScopes', 5],
  ['Scope', 5],
  ['@policy', 6],
  ['Policy', 6],
  ['@context', 8],
  ['@fromContext', 8],
  ['ContextFieldValue', 8],
  ['@cost', 9],
  ['@listSize', 9],
  ['@cacheTag', 12],
]);

export const LINK: ReadonlyMap<string, string> = new Map([
  [
    '@link',
    'directive @link(url: String!, as: String, import: [link__Import], for: link__Purpose) repeatable on SCHEMA',
  ],
  ['link__Import', 'scalar link__Import'],
  ['link__Purpose', 'enum link__Purpose { SECURITY EXECUTION }'],
]);
