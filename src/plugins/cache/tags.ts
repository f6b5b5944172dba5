// What a result depends on, and what a mutation's result says has changed. An entry has the tag of each type in
// it, and one for each record by its id, or else `Type:*`, which a change to any record of the type evicts.
import {
  getNamedType,
  getNullableType,
  isListType,
  valueFromASTUntyped,
  type FormattedExecutionResult,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import type { PluginOperation } from '../../index.js';
import { getOrCreate, isRecord, toList } from '../../plugin.js';
import { objectTypesOf } from './hints.js';
import type { Branch, Plan } from './plan.js';

/** Tags are hashed to this many numbers, which bounds every store's index. A collision only evicts too much. */
export const TAG_COUNT = 65_536;
const MOST_IDS = 100;
/** A mutation's field that was refused for one of these has changed nothing. */
const REFUSALS: unknown[] = ['UNAUTHENTICATED', 'FORBIDDEN', 'RATE_LIMITED', 'BAD_USER_INPUT'];

/** For each type, the ids of its records, or `any` if they are not all known. */
export class Records {
  readonly #ids = new Map<string, Set<string> | 'any'>();

  add(type: string, id?: unknown): void {
    const known = getOrCreate(this.#ids, type, () => new Set<string>());
    if (known === 'any') return;
    const isId = typeof id === 'string' || typeof id === 'number' || typeof id === 'bigint';
    if (!isId || known.add(String(id)).size > MOST_IDS) this.#ids.set(type, 'any');
  }

  /** Those of an entry that holds these records. */
  get heldTags(): number[] {
    return this.#tags((type, ids) => [type, ...(ids ?? ['*']).map((id) => `${type}:${id}`)]);
  }

  /** Those to evict if these records have changed. */
  get changedTags(): number[] {
    return this.#tags((type, ids) => (ids ? [...ids, '*'].map((id) => `${type}:${id}`) : [type]));
  }

  #tags(namesOf: (type: string, ids: string[] | undefined) => string[]): number[] {
    const names = [...this.#ids].flatMap(([type, ids]) =>
      namesOf(type, ids === 'any' ? undefined : [...ids]),
    );
    return [...new Set(names.map(tagOf))];
  }
}

/** A record counts by its id only where no other could take its place: not in a list, and at the top only if it was asked for by that id. */
export function recordsRead(plan: Plan, data: unknown, { schema, variables }: PluginOperation): Records {
  const records = new Records();
  const visit = (branch: Branch, values: readonly unknown[], isAmongMany: boolean, isTop: boolean): void => {
    const isListed = isAmongMany || branch.isList;
    const given = (isTop ? [...branch.nodes.keys()] : []).flatMap((node) => node.arguments ?? []);
    const asked = given
      .map(({ value }) => valueFromASTUntyped(value, variables))
      .filter((value) => typeof value !== 'object');
    for (const value of isListed ? [undefined] : values) {
      for (const [type, id] of identitiesOf(value, branch)) {
        records.add(type.name, !isTop || asked.map(String).includes(String(id)) ? id : undefined);
        // A count of a connection depends on records that it does not show.
        for (const item of wrappedBy(type, schema, true)) records.add(item.name);
      }
    }
    const isWrapper = [...branch.types].some((type) => !hasId(type));
    for (const [key, child] of branch.children)
      visit(child, membersOf(values, key), isWrapper && (isListed || isTop), false);
  };
  for (const [key, branch] of plan.root.children) visit(branch, membersOf([data], key), false, true);
  // So that invalidating the query type evicts everything.
  records.add(schema.getQueryType()!.name, 'root');
  for (const types of plan.markedTypes.values()) for (const type of types) records.add(type);
  return records;
}

/** Without a result, or where a field failed, any record of the types that it returns may have changed. */
export function recordsChanged(
  plan: Plan,
  result: FormattedExecutionResult | undefined,
  schema: GraphQLSchema,
): Records {
  const records = new Records();
  const wasRefused = (key: string): boolean =>
    result?.errors?.some(
      ({ path, extensions }) => path?.length === 1 && path[0] === key && REFUSALS.includes(extensions?.code),
    ) ?? false;
  const visit = (branch: Branch, values: readonly unknown[], isTop: boolean): void => {
    const found = values.filter(isRecord);
    const isUnsure = isTop && (found.length === 0 || found.length < values.length);
    for (const value of isUnsure ? [undefined] : found)
      for (const [type, id] of identitiesOf(value, branch))
        if (type.name !== 'PageInfo') records.add(type.name, id);
    // A payload stands for its records, whether or not the client has asked for them.
    const selected = new Set([...branch.children.values()].flatMap(({ types }) => [...types]));
    for (const type of isTop ? branch.types : [])
      for (const item of wrappedBy(type, schema, false)) if (!selected.has(item)) records.add(item.name);
    const isPayload = isTop && [...branch.types].some((type) => !hasId(type));
    for (const [key, child] of branch.children) visit(child, membersOf(values, key), isPayload);
  };
  for (const [key, branch] of plan.root.children)
    if (!wasRefused(key)) visit(branch, membersOf([result?.data], key), true);
  for (const [key, types] of plan.markedTypes)
    if (!wasRefused(key)) for (const type of types) records.add(type);
  return records;
}

/** Each type that the value may be of, with its id if that was selected. */
function identitiesOf(
  value: unknown,
  { types, idKeys, typenameKey }: Branch,
): [GraphQLObjectType, unknown][] {
  const read = (key: string | undefined): unknown =>
    key !== undefined && isRecord(value) ? value[key] : undefined;
  const name = read(typenameKey);
  const named = [...types].filter((type) => type.name === name);
  return (named.length > 0 ? named : [...types]).map((type) => [type, read(idKeys.get(type))]);
}

function membersOf(parents: readonly unknown[], key: string): unknown[] {
  return parents.flatMap((parent) => toList(isRecord(parent) ? (parent[key] ?? null) : null).flat(8));
}

function hasId(type: GraphQLObjectType): boolean {
  return 'id' in type.getFields();
}

/** The types in a wrapper that has no id of its own, such as a connection or a payload. */
function wrappedBy(
  wrapper: GraphQLObjectType,
  schema: GraphQLSchema,
  onlyLists: boolean,
): GraphQLObjectType[] {
  if (hasId(wrapper) || wrapper === schema.getQueryType()) return [];
  return Object.values(wrapper.getFields())
    .filter(({ type }) => !onlyLists || isListType(getNullableType(type)))
    .flatMap(({ type }) => objectTypesOf(getNamedType(type), schema))
    .flatMap((item) => {
      const node = item.getFields().node;
      return node && !hasId(item) ? objectTypesOf(getNamedType(node.type), schema) : [item];
    });
}

/** FNV-1a, folded to 16 bits. It is a part of the format of every store. */
function tagOf(name: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < name.length; index++)
    hash = Math.imul(hash ^ name.charCodeAt(index), 0x01000193);
  return ((hash >>> 16) ^ hash) & (TAG_COUNT - 1);
}
