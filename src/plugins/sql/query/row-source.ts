import type { Column } from '../database/catalog.js';
import type { Cell, Dialect, KeyTable } from '../database/dialect.js';
import { nameOfTable, type Statement } from '../database/statement.js';
import type { Entity, JoinTable } from '../model/entity.js';
import type { Condition } from './condition.js';
import { canSeek } from './indexes.js';
import { columnAt, columnsAt, whereOf } from './where.js';

/** Which rows belong to which of several keys. */
export interface Match {
  readonly columns: readonly Column[];
  readonly keys: readonly (readonly Cell[])[];
  /** The keys are operands from a client, not cells of other rows. */
  readonly areOperands?: boolean;
  readonly through?: JoinTable | undefined;
  readonly linkWhere?: Condition;
}

export interface Rows {
  readonly entity: Entity;
  readonly where: Condition;
  readonly match?: Match | undefined;
}

/** The "from" and "where" that give the rows of every key. */
export class RowSource {
  readonly table: string;
  /** Undefined if there is at most one key. */
  readonly parents: KeyTable | undefined;
  /** The table, with the parents if there are any. */
  readonly from: string;
  readonly where: string;
  readonly #dialect: Dialect;
  readonly #statement: Statement;

  constructor(rows: Rows, dialect: Dialect, statement: Statement) {
    this.#dialect = dialect;
    this.#statement = statement;
    this.table = `${nameOfTable(rows.entity.table)} t`;
    const { match } = rows;
    const filter = whereOf(rows.where, 't', dialect, statement);
    if (!match) {
      [this.from, this.where] = [this.table, filter];
      return;
    }
    const columns = match.through?.toOwn ?? match.columns;
    const parents = match.keys.length > 1 ? dialect.keyTable(columns, match.keys, statement) : undefined;
    this.parents = parents;
    if (parents && dialect.name === 'sqlite' && !canSeek(rows.entity.table, match.columns, match.through)) {
      [this.from, this.where] = this.#gathered(match, parents, filter);
      return;
    }
    const values =
      parents?.columns ??
      columns.map((column, index) => dialect.bind(column, match.keys[0]![index]!, statement));
    this.from = parents ? `${parents.source} cross join ${this.table}` : this.table;
    this.where = this.#link(match, values) + (rows.where === true ? '' : ` and ${filter}`);
  }

  #link(match: Match, values: readonly string[]): string {
    const { columns, through } = match;
    const equal = equalities(this.#linked(match), values);
    if (!through) return equal;
    return this.#dialect.semiJoin({
      outer: columnsAt('t', columns),
      inner: columnsAt('j', through.toFar),
      source: `${nameOfTable(through.table)} j`,
      where: `${equal} and ${this.#linkFilter(match)}`,
      isToMany: true,
    });
  }

  /** SQLite has no hash join, but it indexes a subquery's result. So the rows of all parents are gathered in one. */
  #gathered(match: Match, parents: KeyTable, filter: string): [from: string, where: string] {
    const { columns, through } = match;
    const linked = this.#linked(match);
    const isWanted = `(${linked.join(', ')}) in (select ${parents.columns.join(', ')} from ${parents.source})`;
    const equal = equalities(linked, parents.columns);
    if (!through) {
      // The limit keeps the subquery from being flattened.
      const rows = `select * from ${this.table} where ${isWanted} and ${filter} limit -1`;
      return [`${parents.source} cross join (${rows}) t`, equal];
    }
    const ends = [...new Set(columnsAt('j', [...through.toOwn, ...through.toFar]))].join(', ');
    const links = `select distinct ${ends} from ${nameOfTable(through.table)} j where ${isWanted} and ${this.#linkFilter(match)}`;
    return [
      `${parents.source} cross join (${links}) j cross join ${this.table}`,
      `${equal} and ${equalities(columnsAt('t', columns), columnsAt('j', through.toFar))} and ${filter}`,
    ];
  }

  /** What is compared with a key. */
  #linked({ columns, areOperands, through }: Match): string[] {
    return (through?.toOwn ?? columns).map((column) => {
      const stored = columnAt(through ? 'j' : 't', column);
      return areOperands || column.needsCast ? this.#dialect.comparable(column, stored) : stored;
    });
  }

  #linkFilter({ linkWhere = true }: Match): string {
    return whereOf(linkWhere, 'j', this.#dialect, this.#statement);
  }
}

function equalities(left: readonly string[], right: readonly string[]): string {
  return left.map((expression, index) => `${expression} = ${right[index]}`).join(' and ');
}
