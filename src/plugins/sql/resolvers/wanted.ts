// What the query asks for below a field, so that no more than that is read.
import {
  getDirectiveValues,
  GraphQLIncludeDirective,
  GraphQLSkipDirective,
  Kind,
  type FieldNode,
  type GraphQLResolveInfo,
  type SelectionNode,
} from 'graphql';
import { getOrCreate } from '../../../plugin.js';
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
  const below = (typeName: string, parents: readonly FieldNode[]): ReadonlyMap<string, FieldNode[]> => {
    const fields = fieldsBelow(parents, infos[0]!);
    for (const name of fields.keys()) isWhole ||= !isPlain(typeName, name);
    return fields;
  };
  let nodes =
    infos.length === 1 ? infos[0]!.fieldNodes : [...new Set(infos.flatMap(({ fieldNodes }) => fieldNodes))];
  let paging: Omit<Wanted, 'columns' | 'isWhole'> = {
    needsRows: true,
    needsCount: false,
    needsEdges: false,
    needsMore: false,
    cursors: 'none',
  };

  if (field.shape === 'connection') {
    const parts = below(`${entity.name}Connection`, nodes);
    const ofEdges = below(`${entity.name}Edge`, parts.get('edges') ?? []);
    const ofPage = below('PageInfo', parts.get('pageInfo') ?? []);
    nodes = [...(parts.get('nodes') ?? []), ...(ofEdges.get('node') ?? [])];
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
  for (const name of below(entity.name, nodes).keys()) {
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

/** Below an object type, all fragments apply but those nested for another type, which cost a column at worst. */
function fieldsBelow(parents: readonly FieldNode[], info: GraphQLResolveInfo): Map<string, FieldNode[]> {
  const fields = new Map<string, FieldNode[]>();
  const sets = new Set(parents.map(({ selectionSet }) => selectionSet));
  // A set's loop also visits what is added on the way.
  for (const set of sets) {
    for (const node of set?.selections ?? []) {
      if (node.directives?.length && isSkipped(node, info)) continue;
      if (node.kind === Kind.INLINE_FRAGMENT) sets.add(node.selectionSet);
      else if (node.kind === Kind.FRAGMENT_SPREAD) sets.add(info.fragments[node.name.value]?.selectionSet);
      else if (node.name.value !== '__typename')
        getOrCreate(fields, node.name.value, (): FieldNode[] => []).push(node);
    }
  }
  return fields;
}

function isSkipped(node: SelectionNode, { variableValues }: GraphQLResolveInfo): boolean {
  return (
    getDirectiveValues(GraphQLSkipDirective, node, variableValues)?.if === true ||
    getDirectiveValues(GraphQLIncludeDirective, node, variableValues)?.if === false
  );
}
