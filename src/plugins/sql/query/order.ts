// Null sorts after every value, which is how PostgreSQL's indexes have it.
import { isRecord, toList } from '../../../plugin.js';
import type { Column } from '../database/catalog.js';
import type { Cell, Dialect } from '../database/dialect.js';
import type { Statement } from '../database/statement.js';
import { badInput } from '../errors.js';
import type { Entity } from '../model/entity.js';
import type { Access } from './access.js';
import { columnAt } from './where.js';

export interface Term {
  readonly column: Column;
  /** Of the table `t`. */
  readonly expression: string;
  readonly isDescending: boolean;
  readonly isNullable: boolean;
}

/** What a row has for each term. */
export type Position = readonly (Cell | null)[];

/** Always ends with the key, in the direction of the last term, so that one index can serve it all. */
export function readOrder(
  given: unknown,
  argument: string,
  entity: Entity,
  access: Access,
  dialect: Dialect,
): Term[] {
  const terms: Term[] = [];
  const add = (column: Column, expression: string, isDescending: boolean, isNullable: boolean): void => {
    if (!terms.some((term) => term.expression === expression))
      terms.push({ column, expression, isDescending, isNullable });
  };
  for (const item of toList(given ?? [])) {
    // The order of an input object's fields is lost on the way here.
    const [[name, direction] = [], another] = isRecord(item) ? Object.entries(item) : [];
    const column = name === undefined ? undefined : entity.columns.get(name);
    const word = typeof direction === 'string' ? direction.toUpperCase() : undefined;
    if (!column || another || (word !== 'ASC' && word !== 'DESC'))
      throw badInput(`Each item of ${argument} must give one field, as ASC or DESC. Use a list for more.`);
    access.demand(entity, name!);
    const expression = dialect.comparable(column, columnAt('t', column));
    // SQLite may hold what is no time at all.
    const mayFail = dialect.name === 'sqlite' && (column.kind === 'timestamp' || column.kind === 'date');
    add(column, expression, word === 'DESC', column.isNullable || mayFail);
  }
  const isDescending = terms.at(-1)?.isDescending ?? false;
  for (const column of entity.key) {
    const stored = columnAt('t', column);
    add(
      column,
      column.needsCast ? dialect.comparable(column, stored) : stored,
      isDescending,
      column.isNullable,
    );
  }
  return terms;
}

export function reversed(terms: readonly Term[]): Term[] {
  return terms.map((term) => ({ ...term, isDescending: !term.isDescending }));
}

export function orderByOf(terms: readonly Term[]): string {
  return terms
    .map(({ expression, isDescending, isNullable }) =>
      isDescending
        ? `${expression} desc${isNullable ? ' nulls first' : ''}`
        : `${expression}${isNullable ? ' nulls last' : ''}`,
    )
    .join(', ');
}

/** The rows after a position, as conditions that exclude each other. An index can seek to the start of each. */
export function rangesAfter(
  position: Position,
  terms: readonly Term[],
  dialect: Dialect,
  statement: Statement,
): string[] {
  const ranges: string[] = [];
  const ties: string[] = [];
  const add = (condition: string): unknown => ranges.push([...ties, condition].join(' and '));
  for (let start = 0, end = 1; start < terms.length; start = end++) {
    const { expression, isDescending, isNullable } = terms[start]!;
    if (position[start] === null) {
      if (isDescending) add(`${expression} is not null`);
      ties.push(`${expression} is null`);
      continue;
    }
    // A comparison of rows passes over nulls, which is right only if they come first.
    // SQLite does not seek by a rowid within one, and would read through all the ties.
    const joins = (term: Term | undefined): boolean =>
      dialect.name === 'postgres' &&
      term?.isDescending === isDescending &&
      position[end] !== null &&
      (isDescending || !term.isNullable);
    while (joins(terms[end])) end++;
    const run = terms.slice(start, end);
    const values = run.map(({ column }, index) => dialect.bind(column, position[start + index]!, statement));
    add(
      `(${run.map((term) => term.expression).join(', ')}) ${isDescending ? '<' : '>'} (${values.join(', ')})`,
    );
    if (isNullable && !isDescending) add(`${expression} is null`);
    ties.push(...run.map((term, index) => `${term.expression} = ${values[index]}`));
  }
  return ranges.length > 0 ? ranges : ['1 = 0'];
}
