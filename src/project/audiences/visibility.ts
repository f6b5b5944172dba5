import {
  getNamedType,
  isAbstractType,
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isIntrospectionType,
  isObjectType,
  isScalarType,
  isUnionType,
  valueFromASTUntyped,
  type ConstDirectiveNode,
  type GraphQLInterfaceType,
  type GraphQLNamedType,
  type GraphQLSchema,
  type GraphQLType,
} from 'graphql';
import { toList } from '../../values/collections.js';
import { rootTypesOf } from '../../graphql/fields.js';

/** A type, field, argument or enum value. */
export interface Part {
  readonly name: string;
  readonly astNode?: { readonly directives?: readonly ConstDirectiveNode[] } | null | undefined;
  readonly type?: GraphQLType;
  readonly args?: readonly Part[];
}

export const VISIBLE = 'visible';

/** Who may see this part. Undefined if everyone may. */
export function audiencesOf(part: Pick<Part, 'astNode'> | undefined): string[] | undefined {
  const lists = (part?.astNode?.directives ?? [])
    .filter((use) => use.name.value === VISIBLE)
    .flatMap((use) => use.arguments?.filter(({ name }) => name.value === 'to') ?? []);
  return lists.length === 0
    ? undefined
    : lists.flatMap(({ value }) => toList(valueFromASTUntyped(value) ?? [])).map(String);
}

export function partsOfType(type: GraphQLNamedType): readonly Part[] {
  if (isEnumType(type)) return type.getValues();
  return isScalarType(type) || isUnionType(type) ? [] : Object.values<Part>(type.getFields());
}

export function ownTypesOf(schema: GraphQLSchema): GraphQLNamedType[] {
  return Object.values(schema.getTypeMap()).filter((type) => !isIntrospectionType(type));
}

/** Everything that an audience does not see: what is marked, and what cannot stand without it. */
export function hiddenFrom(audience: string | undefined, schema: GraphQLSchema): Set<object> {
  const hidden = markedParts(audience, schema);
  const directive = schema.getDirective(VISIBLE);
  if (directive) hidden.add(directive);
  const reachedByAll = reachedTypes(schema, rootTypesOf(schema), new Set());
  // A type that nothing leads to was declared for its own sake, so it stays unless it is marked.
  const starts = [...rootTypesOf(schema), ...ownTypesOf(schema).filter((type) => !reachedByAll.has(type))];
  for (let before = -1; hidden.size > before;) {
    before = hidden.size;
    hideDependants(schema, hidden);
    const reached = reachedTypes(schema, starts, hidden);
    for (const type of ownTypesOf(schema)) if (type.astNode && !reached.has(type)) hidden.add(type);
  }
  return hidden;
}

function markedParts(audience: string | undefined, schema: GraphQLSchema): Set<object> {
  const hidden = new Set<object>();
  const check = (part: Part, inherited: readonly (Part | undefined)[]): void => {
    const isBarred = (from: Part | undefined): boolean =>
      audiencesOf(from)?.every((name) => name !== audience) ?? false;
    if (isBarred(part) || inherited.some(isBarred)) hidden.add(part);
    for (const argument of part.args ?? []) {
      check(
        argument,
        inherited.map((field) => field?.args?.find(({ name }) => name === argument.name)),
      );
    }
  };
  for (const directive of schema.getDirectives()) check(directive, []);
  for (const type of ownTypesOf(schema)) {
    check(type, []);
    for (const part of partsOfType(type))
      check(
        part,
        interfacesOf(type).map((parent) => parent.getFields()[part.name]),
      );
  }
  return hidden;
}

function hideDependants(schema: GraphQLSchema, hidden: Set<object>): void {
  const check = (part: Part): void => {
    if (part.type && hidden.has(getNamedType(part.type))) hidden.add(part);
    part.args?.forEach(check);
  };
  schema.getDirectives().forEach(check);
  for (const type of ownTypesOf(schema)) {
    partsOfType(type).forEach(check);
    const members = isUnionType(type) ? type.getTypes() : partsOfType(type);
    const isEmptied = members.length > 0 && members.every((member) => hidden.has(member));
    // An empty query type stays, to be reported.
    if (isEmptied && type !== schema.getQueryType()) hidden.add(type);
  }
}

function reachedTypes(
  schema: GraphQLSchema,
  starts: readonly GraphQLNamedType[],
  hidden: ReadonlySet<object>,
): Set<GraphQLNamedType> {
  const reached = new Set<GraphQLNamedType>();
  const reach = (type: GraphQLNamedType): void => {
    if (!hidden.has(type)) reached.add(type);
  };
  const follow = (part: Part): void => {
    if (hidden.has(part)) return;
    part.args?.forEach(follow);
    const type = part.type && getNamedType(part.type);
    if (!type) return;
    reach(type);
    if (isAbstractType(type)) schema.getPossibleTypes(type).forEach(reach);
  };
  starts.forEach(reach);
  schema.getDirectives().forEach(follow);
  // A set's loop also visits what is added on the way.
  for (const type of reached) {
    interfacesOf(type).forEach(reach);
    if (isUnionType(type)) type.getTypes().forEach(reach);
    if (isInputObjectType(type) || isObjectType(type) || isInterfaceType(type))
      partsOfType(type).forEach(follow);
  }
  return reached;
}

function interfacesOf(type: GraphQLNamedType): readonly GraphQLInterfaceType[] {
  return isObjectType(type) || isInterfaceType(type) ? type.getInterfaces() : [];
}
