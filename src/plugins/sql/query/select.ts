// The statements that read. Each selects from the table as `t`, and from its parents' keys as `p`.
// A row has `c<position>` for each column, `s<n>` for each term of its cursor, `i` for its parent and `n` for a count.
import { hasColumn, type Column } from '../database/catalog.js';
import type { Cell, Dialect, KeyTable } from '../database/dialect.js';
import { nameOfTable, quote, type Statement } from '../database/statement.js';
import type { Entity, JoinTable } from '../model/entity.js';
import type { Condition } from './condition.js';
import { canSeek, needsScan } from './indexes.js';
import { orderByOf, rangesAfter, reversed, type Position, type Term } from './order.js';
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

/** For each key. */
export interface Window {
  readonly terms: readonly Term[];
  readonly after: Position | undefined;
  readonly before: Position | undefined;
  readonly offset: number;
  readonly limit: number;
  readonly needsCursors: boolean;
  /** Each row also has the count of all rows. Only if there is at most one key. */
  readonly withCount: boolean;
}

export function readsOf(columns: readonly Column[], dialect: Dialect, alias?: string): string[] {
  return columns.map(
    (column) =>
      `${dialect.read(column, alias ? columnAt(alias, column) : quote(column.name))} as c${column.position}`,
  );
}

export class Select {
  readonly #rows: Rows;
  readonly #dialect: Dialect;
  readonly #statement: Statement;
  readonly #table: string;
  /** Undefined if there is at most one key. */
  readonly #parents: KeyTable | undefined;
  /** The table, with the parents if there are any. */
  readonly #from: string;
  readonly #where: string;

  constructor(rows: Rows, dialect: Dialect, statement: Statement) {
    this.#rows = rows;
    this.#dialect = dialect;
    this.#statement = statement;
    this.#table = `${nameOfTable(rows.entity.table)} t`;
    const { match } = rows;
    const filter = whereOf(rows.where, 't', dialect, statement);
    if (!match) {
      [this.#from, this.#where] = [this.#table, filter];
      return;
    }
    const columns = match.through?.toOwn ?? match.columns;
    const parents = match.keys.length > 1 ? dialect.keyTable(columns, match.keys, statement) : undefined;
    this.#parents = parents;
    if (parents && dialect.name === 'sqlite' && !canSeek(rows.entity.table, match.columns, match.through)) {
      [this.#from, this.#where] = this.#gathered(match, parents, filter);
      return;
    }
    const values =
      parents?.columns ??
      columns.map((column, index) => dialect.bind(column, match.keys[0]![index]!, statement));
    this.#from = parents ? `${parents.source} cross join ${this.#table}` : this.#table;
    this.#where = this.#link(match, values) + (rows.where === true ? '' : ` and ${filter}`);
  }

  count(): string {
    const from = `from ${this.#from} where ${this.#where}`;
    return this.#parents
      ? `select ${this.#parents.index} as i, count(*) as n ${from} group by 1`
      : `select count(*) as n ${from}`;
  }

  /** In no order. */
  all(columns: readonly Column[]): string {
    const reads = [
      ...readsOf(columns, this.#dialect, 't'),
      ...(this.#parents ? [`${this.#parents.index} as i`] : []),
    ];
    return `select ${reads.join(', ')} from ${this.#from} where ${this.#where}`;
  }

  /** The page is cut before its values are turned to text, so that the rows which lose are not. */
  page(columns: readonly Column[], window: Window): string {
    const { terms, offset, limit } = window;
    const { entity, match } = this.#rows;
    const parents = this.#parents;
    const dialect = this.#dialect;
    const cursorReads = (window.needsCursors ? terms : []).map(
      ({ column, expression }, index) =>
        `${dialect.read({ ...column, hasTextAffinity: false }, expression)} as s${index}`,
    );
    const counts = window.withCount ? [`(${this.count()}) as n`] : [];
    const reads = [...readsOf(columns, dialect, 't'), ...cursorReads, ...counts].join(', ');
    const kept = [
      ...new Set([...columns, ...terms.map(({ column }) => column)].map((column) => columnAt('t', column))),
    ].join(', ');
    const order = orderByOf(terms);
    // Whole numbers, checked already. As parameters they would keep PostgreSQL from reusing a plan.
    const cut = `order by ${order} limit ${limit}${offset > 0 ? ` offset ${offset}` : ''}`;
    const afters = window.after && rangesAfter(window.after, terms, dialect, this.#statement);
    const befores = window.before && rangesAfter(window.before, reversed(terms), dialect, this.#statement);
    const within = (ranges: readonly string[] | undefined): string =>
      [this.#where, ...[ranges, befores].flatMap((list) => (list ? `(${list.join(' or ')})` : []))].join(
        ' and ',
      );
    const first = (selected: string): string =>
      `select ${selected} from ${this.#table} where ${within(afters)} ${cut}`;

    if (!parents) {
      const maySeek = match !== undefined || hasColumn(entity.table.indexed, terms[0]!.column);
      if (!afters || afters.length === 1 || !maySeek)
        return `select ${reads} from (${first(kept)}) t order by ${order}`;
      // No index seeks to an "or", so each range gives its own first rows.
      const ranges = afters.map(
        (range) =>
          `select ${kept} from (select ${kept} from ${this.#table} where ${within([range])} order by ${order} limit ${offset + limit}) t`,
      );
      return `select ${reads} from (${ranges.join(' union all ')}) t ${cut}`;
    }
    if (!canSearchForEach(this.#rows, match!)) {
      // One pass for all parents, where a search for each would read the whole table each time.
      const ranked = `select ${kept}, ${parents.index} as "#i", row_number() over (partition by ${parents.index} order by ${order}) as "#n" from ${this.#from} where ${within(afters)}`;
      return `select ${reads}, t."#i" as i from (${ranked}) t where t."#n" > ${offset} and t."#n" <= ${offset + limit} order by t."#i", t."#n"`;
    }
    const key = entity.key.map((column) => columnAt('t', column)).join(', ');
    const source =
      dialect.name === 'postgres'
        ? `lateral (${first(kept)}) t`
        : `${this.#table} where (${key}) in (${first(key)})`;
    return `select ${reads}, ${parents.index} as i from ${parents.source} cross join ${source} order by ${parents.order}, ${order}`;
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
      const rows = `select * from ${this.#table} where ${isWanted} and ${filter} limit -1`;
      return [`${parents.source} cross join (${rows}) t`, equal];
    }
    const ends = [...new Set(columnsAt('j', [...through.toOwn, ...through.toFar]))].join(', ');
    const links = `select distinct ${ends} from ${nameOfTable(through.table)} j where ${isWanted} and ${this.#linkFilter(match)}`;
    return [
      `${parents.source} cross join (${links}) j cross join ${this.#table}`,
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

function canSearchForEach({ entity, where }: Rows, { columns, through, linkWhere = true }: Match): boolean {
  return (
    canSeek(entity.table, columns, through) &&
    !needsScan(where) &&
    !needsScan(linkWhere) &&
    // SQLite finds the rows again by their key.
    entity.key.every(({ isNullable }) => !isNullable)
  );
}
