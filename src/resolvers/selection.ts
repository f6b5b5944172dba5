import { isDeepStrictEqual } from 'node:util';
import {
  getNamedType,
  isAbstractType,
  isObjectType,
  type FieldNode,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
} from 'graphql';
import { getOrCreate, groupBy } from '../values/collections.js';
import { collectFields } from '../graphql/collect-fields.js';
import type { Args } from '../graphql/types.js';
import { argumentsOf, valuesOf } from '../graphql/variables.js';

export interface SelectedField {
  readonly name: string;
  /** Its key in the response: the alias, or else the name. */
  readonly key: string;
  /** As its resolver will get them. */
  readonly args: Args;
  /** The object types on which it is asked for. */
  readonly on: readonly string[];
  readonly fields: readonly SelectedField[];
}

const MERGED = Symbol('merged');
type Info = GraphQLResolveInfo & { readonly [MERGED]?: readonly GraphQLResolveInfo[] };

/** One `info` for a batch, in which `selection` finds what any of its members asks for. */
export function standingFor(infos: readonly GraphQLResolveInfo[]): GraphQLResolveInfo {
  return { ...infos[0]!, [MERGED]: infos } as Info;
}

/** The fields asked for below this one. `__typename` is left out, since no resolver has to provide it. */
export function selection(info: GraphQLResolveInfo): SelectedField[] {
  const byExecution = groupBy((info as Info)[MERGED] ?? [info], ({ variableValues }) => variableValues);
  return merge(
    [...byExecution.values()].flatMap((infos) => {
      const nodes = new Set(infos.flatMap(({ fieldNodes }) => fieldNodes));
      return [...nodes].flatMap((node) => below([info.returnType], [node], infos[0]));
    }),
  );
}

interface Found {
  readonly args: Args;
  readonly on: string[];
  readonly types: GraphQLOutputType[];
}

/** Node by node rather than type by type, so that nested interfaces do not multiply the work. */
function below(
  types: readonly GraphQLOutputType[],
  parents: readonly FieldNode[],
  info: GraphQLResolveInfo,
): SelectedField[] {
  const scope = { schema: info.schema, fragments: info.fragments, variables: valuesOf(info.variableValues) };
  const found = new Map<FieldNode, Found[]>();
  for (const type of new Set(types.flatMap((parent) => objectTypesBehind(parent, info)))) {
    for (const node of [...collectFields(scope, type, parents).values()].flat()) {
      const field = type.getFields()[node.name.value];
      if (!field) continue;
      const args = argumentsOf(field, node, info.variableValues);
      const variants = getOrCreate(found, node, (): Found[] => []);
      // Implementers may differ in their defaults.
      let variant = variants.find((other) => isDeepStrictEqual(other.args, args));
      if (!variant) variants.push((variant = { args, on: [], types: [] }));
      variant.on.push(type.name);
      variant.types.push(field.type);
    }
  }
  return [...found].flatMap(([node, variants]) => {
    const fields = node.selectionSet
      ? below(
          variants.flatMap((variant) => variant.types),
          [node],
          info,
        )
      : [];
    const name = node.name.value;
    return variants.map(({ args, on }) => ({
      name,
      key: node.alias?.value ?? name,
      args: { ...args },
      on,
      fields,
    }));
  });
}

function objectTypesBehind(
  type: GraphQLOutputType,
  { schema }: GraphQLResolveInfo,
): readonly GraphQLObjectType[] {
  const named = getNamedType(type);
  return isAbstractType(named) ? schema.getPossibleTypes(named) : [named].filter(isObjectType);
}

function merge(fields: readonly SelectedField[]): SelectedField[] {
  return [...groupBy(fields, ({ key, name }) => `${key} ${name}`).values()].flatMap((namesakes) => {
    const firstWith = (args: Args): unknown => namesakes.find((other) => isDeepStrictEqual(other.args, args));
    return [...groupBy(namesakes, ({ args }) => firstWith(args)).values()].map((same) => ({
      ...same[0],
      on: [...new Set(same.flatMap(({ on }) => on))],
      fields: merge(same.flatMap((field) => field.fields)),
    }));
  });
}
