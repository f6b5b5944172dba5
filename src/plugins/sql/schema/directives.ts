import { Kind, valueFromASTUntyped, type ConstDirectiveNode, type TypeNode } from 'graphql';
import { toList } from '../../../plugin.js';

export const DIRECTIVES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    table: '(name: String, schema: String, key: [String!], rows: String) on OBJECT',
    column: '(name: String!) on FIELD_DEFINITION | ARGUMENT_DEFINITION | INPUT_FIELD_DEFINITION | ENUM_VALUE',
    find: ' on FIELD_DEFINITION',
    list: '(max: Int) on FIELD_DEFINITION',
    relation:
      '(via: [String!], references: [String!], through: String, to: [String!], max: Int) on FIELD_DEFINITION',
    filter: ' on FIELD_DEFINITION',
    order: ' on FIELD_DEFINITION',
    equals: '(column: String, inherit: Boolean = false) on ARGUMENT_DEFINITION',
    insert: '(type: String) on FIELD_DEFINITION',
    update: '(type: String) on FIELD_DEFINITION',
    delete: '(type: String) on FIELD_DEFINITION',
  }).map(([name, rest]) => [name, `directive @${name}${rest}`]),
);

export const ACTIONS = ['find', 'list', 'relation', 'insert', 'update', 'delete'] as const;
export type Action = (typeof ACTIONS)[number];

export const PAGING = ['first', 'last', 'after', 'before', 'offset'];

/** A connection can tell its client that there is more, so it needs less room than a plain list. */
const USUAL_MAX = { connection: 100, list: 1000 };

export interface Marked {
  readonly directives?: readonly ConstDirectiveNode[] | undefined;
}

export function usesOf(node: Marked | null | undefined, name: string): ConstDirectiveNode[] {
  return node?.directives?.filter((use) => use.name.value === name) ?? [];
}

export function useOf(node: Marked | null | undefined, name: string): ConstDirectiveNode | undefined {
  return usesOf(node, name)[0];
}

export function actionsOf(node: Marked | null | undefined): ConstDirectiveNode[] {
  return ACTIONS.flatMap((action) => usesOf(node, action));
}

export function argumentOf(use: ConstDirectiveNode | undefined, name: string): unknown {
  const argument = use?.arguments?.find((candidate) => candidate.name.value === name);
  return (argument && valueFromASTUntyped(argument.value)) ?? undefined;
}

export function textOf(use: ConstDirectiveNode | undefined, name: string): string | undefined {
  return textsOf(use, name)?.[0];
}

export function textsOf(use: ConstDirectiveNode | undefined, name: string): string[] | undefined {
  const value = argumentOf(use, name);
  return value === undefined ? undefined : toList(value).map(String);
}

export function maxOf(use: ConstDirectiveNode, shape: keyof typeof USUAL_MAX): number {
  const max = argumentOf(use, 'max');
  return typeof max === 'number' ? max : USUAL_MAX[shape];
}

export function nameOfType(type: TypeNode): string {
  return type.kind === Kind.NAMED_TYPE ? type.name.value : nameOfType(type.type);
}

export function isListNode(type: TypeNode): boolean {
  return (type.kind === Kind.NON_NULL_TYPE ? type.type : type).kind === Kind.LIST_TYPE;
}
