// Whether a search for each of many keys is cheap. Where it is not, a statement reads the table once for all.
import { areSameColumns, hasColumn, type Column, type Table } from '../database/catalog.js';
import type { JoinTable } from '../model/entity.js';
import type { Condition } from './condition.js';

/** Whether an index finds the rows that have given values in `columns`, or else their links in `through`. */
export function canSeek(table: Table, columns: readonly Column[], through?: JoinTable): boolean {
  if (through) return canSeek(through.table, through.toOwn);
  if (columns.length === 1) return hasColumn(table.indexed, columns[0]!);
  // One of several is not enough: a tenant's column leads every index, and may be the same in all rows.
  return table.uniqueKeys.some((key) => areSameColumns(key.slice(0, columns.length), columns));
}

/** Whether it follows a relation that has no index. */
export function needsScan(condition: Condition): boolean {
  if (typeof condition === 'boolean') return false;
  if (condition.kind === 'rule') return needsScan(condition.condition);
  if (condition.kind === 'not') return needsScan(condition.part);
  if (condition.kind === 'and' || condition.kind === 'or') return condition.parts.some(needsScan);
  if (condition.kind !== 'related') return false;
  const { relation, where, linkWhere } = condition;
  return (
    !canSeek(relation.target.table, relation.far, relation.through) ||
    needsScan(where) ||
    needsScan(linkWhere)
  );
}
