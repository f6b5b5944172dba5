// Every statement on a database that the plugin has opened runs on a loan, whether it is the plugin's or a resolver's.
import { setMaxListeners } from 'node:events';
import type { CompiledQuery, DatabaseConnection, QueryResult, TransactionSettings } from 'kysely';
import { cancelled } from '../errors.js';

/** One connection of a driver. */
export interface Connection {
  query(text: string, parameters: readonly unknown[]): Promise<QueryResult<unknown>>;
  begin(settings: TransactionSettings): Promise<void>;
  /** Rejects unless the transaction is known to be committed. */
  commit(): Promise<void>;
  rollback(): Promise<void>;
  /** In place of `release`: stops what is running and undoes the open transaction. */
  abandon(): void;
  release(): void;
}

export interface Lender {
  /** Waits a bounded time for a connection that is set up. */
  lend(): Promise<Connection>;
  close(): Promise<void>;
}

/** The use of one connection, which ends early if the signal is aborted. */
export class Loan implements DatabaseConnection {
  readonly #signal: AbortSignal | undefined;
  /** Undefined once it has been given back. */
  #connection: Connection | undefined;
  #state: 'plain' | 'in a transaction' | 'committing' = 'plain';

  private constructor(connection: Connection, signal: AbortSignal | undefined) {
    this.#connection = connection;
    this.#signal = signal;
    signal?.addEventListener('abort', this);
  }

  static from(lender: Lender, signal: AbortSignal | undefined): Promise<Loan> {
    return new Promise((resolve, reject) => {
      if (signal?.aborted) return reject(cancelled());
      const giveUp = (): void => reject(cancelled());
      // Each statement of a request listens while it waits or runs, and there may be many.
      if (signal) setMaxListeners(0, signal);
      signal?.addEventListener('abort', giveUp);
      lender
        .lend()
        .then(
          (connection) => (signal?.aborted ? connection.release() : resolve(new Loan(connection, signal))),
          reject,
        )
        .then(() => signal?.removeEventListener('abort', giveUp), reject);
    });
  }

  query(text: string, parameters: readonly unknown[]): Promise<QueryResult<unknown>> {
    return this.#use((connection) => connection.query(text, parameters));
  }

  executeQuery<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    return this.query(sql, parameters) as Promise<QueryResult<Row>>;
  }

  async *streamQuery<Row>(query: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    yield await this.executeQuery<Row>(query);
  }

  begin(settings: TransactionSettings): Promise<void> {
    this.#state = 'in a transaction';
    return this.#use((connection) => connection.begin(settings));
  }

  /** It is not cancelled once it has begun, since nobody could then tell its outcome. */
  async commit(): Promise<void> {
    this.#state = 'committing';
    await this.#use((connection) => connection.commit());
    this.#state = 'plain';
  }

  /** Never rejects, so that it cannot hide the failure that led to it. */
  async rollback(): Promise<void> {
    try {
      await this.#connection?.rollback();
      this.#state = 'plain';
    } catch {
      this.#giveBack('abandon');
    }
  }

  end(): void {
    this.#giveBack(this.#state === 'plain' ? 'release' : 'abandon');
  }

  /** Called by the signal. */
  handleEvent(): void {
    if (this.#state !== 'committing') this.#giveBack('abandon');
  }

  async #use<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    if (!this.#connection) throw cancelled();
    try {
      return await work(this.#connection);
    } catch (error) {
      throw this.#connection ? error : cancelled();
    }
  }

  #giveBack(how: 'release' | 'abandon'): void {
    const connection = this.#connection;
    this.#connection = undefined;
    this.#signal?.removeEventListener('abort', this);
    connection?.[how]();
  }
}
