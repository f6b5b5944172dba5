// What the query asks for below a field, so that no more than that is read.
import {
  getNamedType,
  isObjectType,
  type FieldNode,
  type GraphQLResolveInfo,
  type GraphQLType,
} from 'graphql';
import { collectFields, getOrCreate } from '../../../plugin.js';
import type { Column } from '../database/catalog.js';
import type { BoundField } from '../model/bind-field.js';

export interface Wanted {
  readonly columns: readonly Column[];
  /** A user's function may get the rows, and may read any column. */
  readonly isWhole: boolean;
  readonly needsRows: boolean;
  readonly needsCount: boolean;
  readonly needsEdges: boolean;
  /** Whether rows follow the page. */
  readonly needsMore: boolean;
  /** `ends` is for `pageInfo` alone. */
  readonly cursors: 'none' | 'ends' | 'all';
}

/** Whether nothing of the user's runs for this field: no resolver, middleware or guard. */
export type IsPlain = (typeName: string, fieldName: string) => boolean;

export function wantedOf(field: BoundField, infos: readonly GraphQLResolveInfo[], isPlain: IsPlain): Wanted {
  const { entity } = field;
  let isWhole = !isPlain(field.owner.name, field.field.name) || Boolean(entity.type.isTypeOf);
  const below = (
    typeName: string,
    type: GraphQLType | undefined,
    parents: readonly FieldNode[],
  ): ReadonlyMap<string, FieldNode[]> => {
    const fields = fieldsBelow(type, parents, infos[0]!);
    for (const name of fields.keys()) isWhole ||= !isPlain(typeName, name);
    return fields;
  };
  let nodes =
    infos.length === 1 ? infos[0]!.fieldNodes : [...new Set(infos.flatMap(({ fieldNodes }) => fieldNodes))];
  // From the running schema, in which a transform may have renamed it.
  let type: GraphQLType | undefined = infos[0]!.returnType;
  let paging: Omit<Wanted, 'columns' | 'isWhole'> = {
    needsRows: true,
    needsCount: false,
    needsEdges: false,
    needsMore: false,
    cursors: 'none',
  };

  if (field.shape === 'connection') {
    const parts = below(`${entity.name}Connection`, type, nodes);
    const ofEdges = below(`${entity.name}Edge`, typeOf(type, 'edges'), parts.get('edges') ?? []);
    const ofPage = below('PageInfo', typeOf(type, 'pageInfo'), parts.get('pageInfo') ?? []);
    nodes = [...(parts.get('nodes') ?? []), ...(ofEdges.get('node') ?? [])];
    type = typeOf(type, 'nodes') ?? typeOf(typeOf(type, 'edges'), 'node');
    const needsEnds = ofPage.has('startCursor') || ofPage.has('endCursor');
    paging = {
      needsRows: isWhole || [...parts.keys()].some((name) => name !== 'totalCount'),
      needsCount: parts.has('totalCount'),
      needsEdges: isWhole || parts.has('edges'),
      needsMore: isWhole || ofPage.has('hasNextPage') || ofPage.has('hasPreviousPage'),
      cursors: isWhole || ofEdges.has('cursor') ? 'all' : needsEnds ? 'ends' : 'none',
    };
  }
  const positions = new Set(entity.key.map(({ position }) => position));
  for (const name of below(entity.name, type, nodes).keys()) {
    const column = entity.columns.get(name);
    for (const { position } of column ? [column] : (entity.relations.get(name)?.own ?? []))
      positions.add(position);
  }
  const { columns } = entity.table;
  return {
    ...paging,
    isWhole,
    columns: isWhole ? columns : columns.filter(({ position }) => positions.has(position)),
  };
}

/** By the name of the field, whatever its aliases. */
function fieldsBelow(
  given: GraphQLType | undefined,
  parents: readonly FieldNode[],
  info: GraphQLResolveInfo,
): Map<string, FieldNode[]> {
  const fields = new Map<string, FieldNode[]>();
  const type = getNamedType(given);
  for (const nodes of isObjectType(type) ? collectFields(info, type, parents).values() : [])
    getOrCreate(fields, nodes[0].name.value, (): FieldNode[] => []).push(...nodes);
  fields.delete('__typename');
  return fields;
}

function typeOf(owner: GraphQLType | undefined, fieldName: string): GraphQLType | undefined {
  const type = getNamedType(owner);
  return isObjectType(type) ? type.getFields()[fieldName]?.type : undefined;
}
