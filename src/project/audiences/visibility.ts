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
import { localNamesOf, usesNamed } from '../../sdl/links.js';
import { eachElement, type Declaration } from '../../sdl/nodes.js';

/** A type, field, argument or enum value. */
export interface Part {
  readonly name: string;
  readonly astNode?: { readonly directives?: readonly ConstDirectiveNode[] } | null | undefined;
  readonly type?: GraphQLType;
  readonly args?: readonly Part[];
}

/** Whether a part would reveal one of the hidden ones, as a filter on it does. */
type ReadsHidden = (part: Part, hidden: ReadonlySet<object>) => boolean;

export const VISIBLE = 'visible';
/** Federation lists every entity in this union, which therefore says nothing of who should see one. */
export const ENTITY_UNION = '_Entity';

/** Who may see this part. Undefined if everyone may. */
export function audiencesOf(part: Pick<Part, 'astNode'> | undefined): string[] | undefined {
  const lists = (part?.astNode?.directives ?? [])
    .filter((use) => use.name.value === VISIBLE)
    .flatMap((use) => use.arguments?.filter(({ name }) => name.value === 'to') ?? []);
  return lists.length === 0
    ? undefined
    : lists.flatMap(({ value }) => toList(valueFromASTUntyped(value) ?? [])).map(String);
}

/** Undefined if nothing is marked. */
export function audienceNamesIn(declarations: readonly Declaration[]): Set<string> | undefined {
  let names: Set<string> | undefined;
  eachElement(declarations, (astNode) => {
    const audiences = audiencesOf({ astNode });
    if (audiences) names ??= new Set();
    for (const name of audiences ?? []) names?.add(name);
  });
  return names;
}

export function describeAudience(audience: string | undefined): string {
  return audience === undefined ? 'the public' : `the audience "${audience}"`;
}

export function partsOfType(type: GraphQLNamedType): readonly Part[] {
  if (isEnumType(type)) return type.getValues();
  return isScalarType(type) || isUnionType(type) ? [] : Object.values<Part>(type.getFields());
}

export function ownTypesOf(schema: GraphQLSchema): GraphQLNamedType[] {
  return Object.values(schema.getTypeMap()).filter((type) => !isIntrospectionType(type));
}

/** Everything that an audience does not see: what is marked, and what cannot stand without it. */
export function hiddenFrom(
  audience: string | undefined,
  schema: GraphQLSchema,
  readsHidden: ReadsHidden = () => false,
): Set<object> {
  const hidden = markedParts(audience, schema);
  const directive = schema.getDirective(VISIBLE);
  if (directive) hidden.add(directive);
  hideDependants(schema, hidden, readsHidden);
  const starts = [...rootTypesOf(schema), ...freeTypes(schema, hidden), ...sharedEntities(schema)];
  for (let before = -1; hidden.size > before;) {
    before = hidden.size;
    hideDependants(schema, hidden, readsHidden);
    const reached = reachedTypes(schema, starts, hidden);
    for (const type of ownTypesOf(schema)) if (type.astNode && !reached.has(type)) hidden.add(type);
  }
  return hidden;
}

/** A type that no root leads to was declared for its own sake, unless it is behind a marked part of another. */
function freeTypes(schema: GraphQLSchema, marked: ReadonlySet<object>): GraphQLNamedType[] {
  const rooted = reachedTypes(schema, rootTypesOf(schema), new Set());
  const rootless = ownTypesOf(schema).filter((type) => !rooted.has(type));
  const keys = localNamesOf('key', schema.astNode);
  const entities = new Set(rootless.filter(({ astNode }) => usesNamed(keys, astNode).length > 0));
  // What an entity leads to stands or falls with it.
  const behind = new Set(
    [...reachedTypes(schema, [...entities], rooted)].filter((type) => !entities.has(type)),
  );
  for (const owner of rootless) {
    const targets = partsOfType(owner)
      .flatMap((part) => [[part], ...(part.args ?? []).map((argument) => [argument, part])])
      .filter((chain) => [...chain, owner].some((part) => marked.has(part)))
      .flatMap(([part]) => (part?.type ? getNamedType(part.type) : []))
      .flatMap((type) => [type, ...(isAbstractType(type) ? schema.getPossibleTypes(type) : [])]);
    if (targets.length === 0) continue;
    for (const type of reachedTypes(schema, targets, new Set([owner, ...rooted]))) behind.add(type);
  }
  return rootless.filter((type) => !behind.has(type));
}

/** Entities that need no field to lead to them: those that another subgraph owns, and those with their own mark. */
function sharedEntities(schema: GraphQLSchema): GraphQLNamedType[] {
  const [keys, extensions] = [localNamesOf('key', schema.astNode), localNamesOf('extends', schema.astNode)];
  return ownTypesOf(schema).filter(
    ({ astNode }) =>
      usesNamed(keys, astNode).length > 0 &&
      (astNode?.loc?.startToken.value === 'extend' ||
        usesNamed(extensions, astNode).length > 0 ||
        audiencesOf({ astNode }) !== undefined),
  );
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

function hideDependants(schema: GraphQLSchema, hidden: Set<object>, readsHidden: ReadsHidden): void {
  const check = (part: Part): void => {
    if (part.type && (hidden.has(getNamedType(part.type)) || readsHidden(part, hidden))) hidden.add(part);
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
    if (isInterfaceType(type)) schema.getPossibleTypes(type).forEach(reach);
  };
  starts.forEach(reach);
  schema.getDirectives().forEach(follow);
  // A set's loop also visits what is added on the way.
  for (const type of reached) {
    interfacesOf(type).forEach(reach);
    if (isUnionType(type) && type.name !== ENTITY_UNION) type.getTypes().forEach(reach);
    if (isInputObjectType(type) || isObjectType(type) || isInterfaceType(type))
      partsOfType(type).forEach(follow);
  }
  return reached;
}

function interfacesOf(type: GraphQLNamedType): readonly GraphQLInterfaceType[] {
  return isObjectType(type) || isInterfaceType(type) ? type.getInterfaces().filter(isInterfaceType) : [];
}
