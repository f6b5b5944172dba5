// The statements that write. Each gives back the columns of the rows that it touched.
import type { Column } from '../database/catalog.js';
import type { Dialect } from '../database/dialect.js';
import { nameOfTable, quote, type Statement } from '../database/statement.js';
import type { Entity } from '../model/entity.js';
import type { Value } from '../values/parse.js';
import type { Condition } from './condition.js';
import { readsOf } from './select.js';
import { whereOf } from './where.js';

export type Assignment = readonly [Column, Value | null];

export class Change {
  readonly #table: string;
  readonly #returning: string;
  readonly #dialect: Dialect;
  readonly #statement: Statement;

  constructor(entity: Entity, returned: readonly Column[], dialect: Dialect, statement: Statement) {
    this.#table = nameOfTable(entity.table);
    this.#returning = `returning ${readsOf(returned, dialect).join(', ')}`;
    this.#dialect = dialect;
    this.#statement = statement;
  }

  insert(assignments: readonly Assignment[]): string {
    const names = assignments.map(([{ name }]) => quote(name)).join(', ');
    const values = assignments.map((assignment) => this.#valueOf(assignment)).join(', ');
    return `insert into ${this.#table} ${names ? `(${names}) values (${values})` : 'default values'} ${this.#returning}`;
  }

  update(assignments: readonly Assignment[], where: Condition): string {
    const changes = assignments.map(
      (assignment) => `${quote(assignment[0].name)} = ${this.#valueOf(assignment)}`,
    );
    return `update ${this.#table} as t set ${changes.join(', ')} ${this.#ending(where)}`;
  }

  delete(where: Condition): string {
    return `delete from ${this.#table} as t ${this.#ending(where)}`;
  }

  #valueOf([column, value]: Assignment): string {
    return value === null ? 'null' : this.#dialect.bindForWriting(column, value, this.#statement);
  }

  #ending(where: Condition): string {
    return `where ${whereOf(where, 't', this.#dialect, this.#statement)} ${this.#returning}`;
  }
}
