// The statements that read. Each selects from the table as `t`, and from its parents' keys as `p`.
// A row has `c<position>` for each column, `s<n>` for each term of its cursor, `i` for its parent and `n` for a count.
import { hasColumn, type Column } from '../database/catalog.js';
import type { Dialect } from '../database/dialect.js';
import { quote, type Statement } from '../database/statement.js';
import { canSeek, needsScan } from './indexes.js';
import { orderByOf, rangesAfter, reversed, type Position, type Term } from './order.js';
import { RowSource, type Match, type Rows } from './row-source.js';
import { columnAt } from './where.js';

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
  readonly #source: RowSource;

  constructor(rows: Rows, dialect: Dialect, statement: Statement) {
    this.#rows = rows;
    this.#dialect = dialect;
    this.#statement = statement;
    this.#source = new RowSource(rows, dialect, statement);
  }

  count(): string {
    const from = `from ${this.#source.from} where ${this.#source.where}`;
    return this.#source.parents
      ? `select ${this.#source.parents.index} as i, count(*) as n ${from} group by 1`
      : `select count(*) as n ${from}`;
  }

  /** In no order. */
  all(columns: readonly Column[]): string {
    const reads = [
      ...readsOf(columns, this.#dialect, 't'),
      ...(this.#source.parents ? [`${this.#source.parents.index} as i`] : []),
    ];
    return `select ${reads.join(', ')} from ${this.#source.from} where ${this.#source.where}`;
  }

  /** The page is cut before its values are turned to text, so that the rows which lose are not. */
  page(columns: readonly Column[], window: Window): string {
    const { terms, offset, limit } = window;
    const { entity, match } = this.#rows;
    const parents = this.#source.parents;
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
      [
        this.#source.where,
        ...[ranges, befores].flatMap((list) => (list ? `(${list.join(' or ')})` : [])),
      ].join(' and ');
    const first = (selected: string): string =>
      `select ${selected} from ${this.#source.table} where ${within(afters)} ${cut}`;

    if (!parents) {
      const maySeek = match !== undefined || hasColumn(entity.table.indexed, terms[0]!.column);
      if (!afters || afters.length === 1 || !maySeek)
        return `select ${reads} from (${first(kept)}) t order by ${order}`;
      // No index seeks to an "or", so each range gives its own first rows.
      const ranges = afters.map(
        (range) =>
          `select ${kept} from (select ${kept} from ${this.#source.table} where ${within([range])} order by ${order} limit ${offset + limit}) t`,
      );
      return `select ${reads} from (${ranges.join(' union all ')}) t ${cut}`;
    }
    if (!canSearchForEach(this.#rows, match!)) {
      // One pass for all parents, where a search for each would read the whole table each time.
      const ranked = `select ${kept}, ${parents.index} as "#i", row_number() over (partition by ${parents.index} order by ${order}) as "#n" from ${this.#source.from} where ${within(afters)}`;
      return `select ${reads}, t."#i" as i from (${ranked}) t where t."#n" > ${offset} and t."#n" <= ${offset + limit} order by t."#i", t."#n"`;
    }
    const key = entity.key.map((column) => columnAt('t', column)).join(', ');
    const source =
      dialect.name === 'postgres'
        ? `lateral (${first(kept)}) t`
        : `${this.#source.table} where (${key}) in (${first(key)})`;
    return `select ${reads}, ${parents.index} as i from ${parents.source} cross join ${source} order by ${parents.order}, ${order}`;
  }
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
