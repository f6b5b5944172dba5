import { OperationTypeNode, type GraphQLResolveInfo } from 'graphql';
import { currentExecution } from '../../../index.js';
import type { Run } from '../database/database.js';
import type { Cells } from '../database/dialect.js';
import { clientError } from '../errors.js';

export interface Limits {
  readonly maxStatements: number;
  readonly maxRows: number;
}

/** Fewer than a pool has connections, so that one operation cannot keep all others waiting. */
const MOST_AT_ONCE = 4;

export class Allowances {
  readonly #limits: Limits;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** Each event of a subscription has its own, though another server may give all of them one execution. */
  of(info: GraphQLResolveInfo): Allowance {
    let root = info.path;
    const isEvent = info.operation.operation === OperationTypeNode.SUBSCRIPTION;
    while (isEvent && root.prev) root = root.prev;
    const latest = currentExecution(info).state(this, (): { root?: unknown; allowance?: Allowance } => ({}));
    if (isEvent && latest.root !== root) Object.assign(latest, { root, allowance: undefined });
    return (latest.allowance ??= new Allowance(this.#limits));
  }
}

/** What one operation may still ask of the database. */
export class Allowance {
  readonly #limits: Limits;
  readonly #waiting: (() => void)[] = [];
  #statements = 0;
  #rows = 0;
  #running = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** Ends a statement that could give `most` rows, so that it never gives far more than is allowed. */
  limitFor(most: number): string {
    return most > this.#limits.maxRows ? ` limit ${this.#limits.maxRows + 1}` : '';
  }

  spendStatement(): void {
    if (++this.#statements > this.#limits.maxStatements) throw this.#exceeded('statements', 'maxStatements');
  }

  async read(run: Run, write: Parameters<Run>[0]): Promise<readonly Cells[]> {
    this.spendStatement();
    if (this.#running < MOST_AT_ONCE) this.#running++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      this.#spendRows(0);
      const rows = await run(write);
      this.#spendRows(rows.length);
      return rows;
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#running--;
    }
  }

  #spendRows(count: number): void {
    if ((this.#rows += count) > this.#limits.maxRows) throw this.#exceeded('rows', 'maxRows');
  }

  #exceeded(what: string, limit: keyof Limits): Error {
    return clientError(
      'LIMIT_EXCEEDED',
      `The operation needs too many ${what}; the limit is ${this.#limits[limit]} (sql.${limit}).`,
    );
  }
}
