import type { Driver, TransactionSettings } from 'kysely';
import { Loan, type Lender } from './loan.js';
import { quote } from './statement.js';

/** Runs the queries of `context.db` on loans. */
export class LentDriver implements Driver {
  readonly #lender: Lender;
  readonly #request: { readonly signal?: unknown } | undefined;

  constructor(lender: Lender, request?: { readonly signal?: unknown }) {
    this.#lender = lender;
    this.#request = request;
  }

  async init(): Promise<void> {}

  /**
   * A resolver may still tidy up after its client has left, as a subscription's `finally` does. After a timeout it
   * may not, since the client has been told of a failure.
   */
  acquireConnection(): Promise<Loan> {
    const signal = this.#request?.signal;
    if (!(signal instanceof AbortSignal)) return Loan.from(this.#lender, undefined);
    const isTidying = signal.aborted && (signal.reason as Error | undefined)?.name !== 'TimeoutError';
    return Loan.from(this.#lender, isTidying ? undefined : signal);
  }

  beginTransaction(loan: Loan, settings: TransactionSettings): Promise<void> {
    return loan.begin(settings);
  }

  commitTransaction(loan: Loan): Promise<void> {
    return loan.commit();
  }

  rollbackTransaction(loan: Loan): Promise<void> {
    return loan.rollback();
  }

  async savepoint(loan: Loan, name: string): Promise<void> {
    await loan.query(`savepoint ${quote(name)}`, []);
  }

  async rollbackToSavepoint(loan: Loan, name: string): Promise<void> {
    await loan.query(`rollback to ${quote(name)}`, []);
  }

  async releaseSavepoint(loan: Loan, name: string): Promise<void> {
    await loan.query(`release ${quote(name)}`, []);
  }

  async releaseConnection(loan: Loan): Promise<void> {
    loan.end();
  }

  destroy(): Promise<void> {
    return this.#lender.close();
  }
}
