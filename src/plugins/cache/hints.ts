// What the schema says of caching.
import {
  getNamedType,
  isAbstractType,
  isCompositeType,
  isInterfaceType,
  isObjectType,
  valueFromASTUntyped,
  type ConstDirectiveNode,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import type { Problems, SyntaxTree } from '../../index.js';

export type Field = GraphQLField<unknown, unknown>;

interface Part {
  readonly astNode?: { readonly directives?: readonly ConstDirectiveNode[] | undefined } | null | undefined;
  readonly extensions?: Readonly<Record<string, unknown>> | undefined;
}

interface Hint {
  readonly maxAge?: number | null;
  readonly scope?: string | null;
  readonly inheritMaxAge?: boolean | null;
}

/** What another plugin may say of a type, field or input field, as its `extensions.cache`. */
export interface Marks {
  /** The answer depends on who asks. */
  readonly isPrivate?: boolean;
  /** Types that it reads or changes, beyond those in its result. */
  readonly types?: readonly string[];
}

const SCOPE = 'enum CacheControlScope { PUBLIC PRIVATE }';
const DIRECTIVE = `
  "For how many seconds a result with this in it may be kept, and whether all clients may share it."
  directive @cacheControl(maxAge: Int, scope: CacheControlScope, inheritMaxAge: Boolean)
    on FIELD_DEFINITION | OBJECT | INTERFACE | UNION`;

export function declareHints(tree: SyntaxTree): SyntaxTree {
  if (tree.find('@cacheControl')) return tree;
  return tree.append(tree.find('CacheControlScope') ? DIRECTIVE : `${SCOPE} ${DIRECTIVE}`);
}

function useOf(part: Part | undefined): ConstDirectiveNode | undefined {
  return part?.astNode?.directives?.find((use) => use.name.value === 'cacheControl');
}

function hintOf(part: Part | undefined): Hint {
  const given = useOf(part)?.arguments ?? [];
  return Object.fromEntries(given.map(({ name, value }) => [name.value, valueFromASTUntyped(value)]));
}

export function marksOf(part: Part | undefined): Marks {
  return (part?.extensions?.cache as Marks | undefined) ?? {};
}

export function objectTypesOf(type: GraphQLNamedType, schema: GraphQLSchema): readonly GraphQLObjectType[] {
  return isAbstractType(type) ? schema.getPossibleTypes(type) : isObjectType(type) ? [type] : [];
}

/** Infinity if the field leaves it to its parent. */
export function maxAgeOf(
  owner: GraphQLObjectType,
  field: Field,
  isRoot: boolean,
  schema: GraphQLSchema,
): number {
  const inherited = isRoot ? 0 : Infinity;
  const ageIn = (parts: readonly (Part | undefined)[]): number | undefined => {
    const hints = parts.map(hintOf);
    const ages = hints.flatMap(({ maxAge }) => maxAge ?? []);
    return ages.length > 0
      ? Math.min(...ages)
      : hints.some(({ inheritMaxAge }) => inheritMaxAge)
        ? inherited
        : undefined;
  };
  const own = ageIn([field]) ?? ageIn(owner.getInterfaces().map((parent) => parent.getFields()[field.name]));
  const type = getNamedType(field.type);
  if (own !== undefined && own !== Infinity) return own;
  if (!isCompositeType(type)) return inherited;
  // A union or interface holds for its members, unless one of them is stricter.
  const outer = ageIn([type]);
  const members = objectTypesOf(type, schema).map((member) => ageIn([member]) ?? outer ?? own ?? 0);
  return Math.min(outer ?? Infinity, ...members);
}

export function isMarkedPrivate(owner: GraphQLObjectType, field: Field, schema: GraphQLSchema): boolean {
  const type = getNamedType(field.type);
  const parts = [
    ...[owner, ...owner.getInterfaces()].flatMap((parent) => [parent, parent.getFields()[field.name]]),
    type,
    ...objectTypesOf(type, schema).flatMap((member) => [member, ...member.getInterfaces()]),
  ];
  return parts.some((part) => hintOf(part).scope === 'PRIVATE' || marksOf(part).isPrivate);
}

export function hasScope(field: Field): boolean {
  return Boolean(hintOf(field).scope);
}

export function checkHints(schema: GraphQLSchema, problems: Problems): void {
  const unqueried: unknown[] = [schema.getMutationType(), schema.getSubscriptionType()];
  let count = 0;
  for (const type of Object.values(schema.getTypeMap()).filter(isCompositeType)) {
    const isQuery = type === schema.getQueryType();
    const fields: Field[] =
      isObjectType(type) || isInterfaceType(type) ? Object.values(type.getFields()) : [];
    for (const part of [type, ...fields]) {
      const use = useOf(part);
      if (!use) continue;
      count++;
      const { maxAge = null, scope = null, inheritMaxAge, ...others } = hintOf(part);
      const refuse = (problem: string, help: string): void =>
        problems.error(
          `@cacheControl on ${type.name}${part === type ? '' : `.${part.name}`} ${problem}.`,
          [use],
          help,
        );
      if (unqueried.includes(type))
        refuse('would have no effect, since only queries are cached', 'Remove it.');
      else if (isQuery && part === type && maxAge !== null)
        refuse('would have no effect on its fields', 'Put it on each of them.');
      else if (isQuery && inheritMaxAge) refuse('has nothing to inherit from', 'Give it a maxAge.');
      else if (Object.keys(others).length > 0)
        refuse(`has "${Object.keys(others)[0]}", which the cache plugin does not know`, 'Remove it.');
      else if (maxAge === null && scope === null && !inheritMaxAge)
        refuse('says nothing', 'Give it a maxAge, a scope or inheritMaxAge.');
      else if (maxAge !== null && inheritMaxAge) refuse('has both maxAge and inheritMaxAge', 'Keep one.');
      else if (maxAge !== null && !(maxAge >= 0))
        refuse(`has the maxAge ${maxAge}`, 'Give it 0 or more seconds.');
    }
  }
  if (count === 0)
    problems.warn(
      'cache() keeps nothing, since the schema has no @cacheControl.',
      [],
      'Add @cacheControl(maxAge: 60) to a type or a field.',
    );
}
