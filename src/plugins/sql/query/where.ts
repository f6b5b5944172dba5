import type { Column } from '../database/catalog.js';
import type { Dialect, SemiJoin } from '../database/dialect.js';
import { nameOfTable, quote, type Statement } from '../database/statement.js';
import type { Condition } from './condition.js';
import { canSeek } from './indexes.js';

export function columnAt(alias: string, { name }: Column): string {
  return `${alias}.${quote(name)}`;
}

export function columnsAt(alias: string, columns: readonly Column[]): string[] {
  return columns.map((column) => columnAt(alias, column));
}

/** SQL that is true for the rows of `alias` that pass, and false or NULL for the rest. */
export function whereOf(condition: Condition, alias: string, dialect: Dialect, statement: Statement): string {
  if (typeof condition === 'boolean') return condition ? '1 = 1' : '1 = 0';
  const inner = (part: Condition, at = alias): string => whereOf(part, at, dialect, statement);
  const comparable = (column: Column): string => dialect.comparable(column, columnAt(alias, column));
  switch (condition.kind) {
    case 'rule':
      return inner(condition.condition);
    case 'and':
    case 'or': {
      const parts = condition.parts.map((part) => inner(part));
      // What comes first takes a third as much of the parser's small stack.
      if (dialect.name === 'sqlite') parts.sort((a, b) => b.length - a.length);
      return `(${parts.join(` ${condition.kind} `)})`;
    }
    case 'not': {
      const part = inner(condition.part);
      // Only in this form does PostgreSQL plan an anti-join.
      return part.startsWith('exists (') ? `not ${part}` : `(${part}) is not true`;
    }
    case 'null':
      return `${columnAt(alias, condition.column)} is ${condition.isNull ? '' : 'not '}null`;
    case 'compare': {
      const { column, operator, value } = condition;
      return `${comparable(column)} ${operator} ${dialect.bind(column, dialect.operandOf(column, value), statement)}`;
    }
    case 'in': {
      const { column, values } = condition;
      return dialect.isIn(
        column,
        comparable(column),
        values.map((value) => dialect.operandOf(column, value)),
        statement,
      );
    }
    case 'text':
      return dialect.hasText(
        columnAt(alias, condition.column),
        condition.text,
        condition.isPrefix,
        statement,
      );
    case 'related': {
      const { target, isToMany, own, far, through } = condition.relation;
      const related = (join: SemiJoin): string =>
        dialect.semiJoin(dialect.name === 'sqlite' ? hoisted(join, statement) : join);
      const at = statement.newAlias();
      const toTarget = {
        inner: columnsAt(at, far),
        source: `${nameOfTable(target.table)} ${at}`,
        where: inner(condition.where, at),
      };
      const lacksIndex = isToMany && !canSeek(target.table, far, through);
      if (!through) return related({ ...toTarget, outer: columnsAt(alias, own), isToMany, lacksIndex });
      const link = statement.newAlias();
      const linked = related({
        ...toTarget,
        outer: columnsAt(link, through.toFar),
        isToMany: false,
      });
      return related({
        outer: columnsAt(alias, own),
        inner: columnsAt(link, through.toOwn),
        source: `${nameOfTable(through.table)} ${link}`,
        where: `${inner(condition.linkWhere, link)} and ${linked}`,
        isToMany: true,
        lacksIndex,
      });
    }
  }
}

/** SQLite's parser overflows its stack at about ten subqueries within each other. */
function hoisted(join: SemiJoin, statement: Statement): SemiJoin {
  const keys = join.inner.map((column, index) => `${column} as k${index}`);
  const name = statement.define(`select ${keys.join(', ')} from ${join.source} where ${join.where}`);
  return { ...join, inner: keys.map((_key, index) => `${name}.k${index}`), source: name, where: '1 = 1' };
}
