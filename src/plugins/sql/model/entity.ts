// The schema, bound to the tables of a live database.
import type { GraphQLObjectType } from 'graphql';
import type { MaybePromise } from '../../../plugin.js';
import { allNamed, type Column, type Table } from '../database/catalog.js';

export type Rule = (input: { readonly context: unknown }) => MaybePromise<unknown>;

/** A type with @table. */
export interface Entity {
  readonly name: string;
  readonly type: GraphQLObjectType;
  readonly table: Table;
  /** Unique and never null. It ends every order. */
  readonly key: readonly Column[];
  /** `key` first. */
  readonly uniqueKeys: readonly (readonly Column[])[];
  /** By field name. */
  readonly columns: ReadonlyMap<string, Column>;
  readonly relations: Map<string, Relation>;
  readonly rule: Rule | undefined;
  /** Throws unless the guards of the type, and of the field if one is named, allow this caller. */
  readonly demand: (context: unknown, fieldName?: string) => void;
  /** Not every client who may read a row may read its key. */
  readonly hasPrivateKey: boolean;
}

export interface Relation {
  readonly target: Entity;
  readonly isToMany: boolean;
  /** Of the parent's table. They equal `far`, or else the join table's `toOwn`. */
  readonly own: readonly Column[];
  readonly far: readonly Column[];
  readonly through?: JoinTable;
}

export interface JoinTable {
  readonly table: Table;
  readonly toOwn: readonly Column[];
  readonly toFar: readonly Column[];
  /** The types that stand for the join table itself, whose rules hold for its rows. */
  readonly entities: readonly Entity[];
}

/** By the name of its field, or else by its own. */
export function columnNamed(
  name: string,
  { columns, table }: Pick<Entity, 'columns' | 'table'>,
): Column | undefined {
  const byField = columns.get(name);
  if (byField) return byField;
  const [column, another] = allNamed(name, table.columns);
  if (!column || another) return undefined;
  return [...columns.values()].find(({ position }) => position === column.position) ?? column;
}
