import { connect } from 'node:net';
import type { QueryResult as Result, TransactionSettings } from 'kysely';
import type { PoolClient, Query, QueryResult } from 'pg';
import { outcomeUnknown } from '../../errors.js';
import type { Connection } from '../loan.js';
import { READ_MARK } from '../statement.js';
import type { StatementNames } from './prepared.js';

/** From the protocol's CancelRequest message. */
const CANCEL = { length: 16, code: 80_877_102 };
const CANCEL_WAIT_MS = 5000;
const READ_ONLY = '25006';

type KeyedClient = PoolClient & { readonly processID?: number; readonly secretKey?: number };

export class PostgresConnection implements Connection {
  readonly #client: KeyedClient;
  readonly #names: StatementNames | undefined;
  readonly #Query: typeof Query;
  #isBroken = false;
  /** It still works, but a new one may work better. */
  #isStale = false;
  #running = 0;

  constructor(client: PoolClient, names: StatementNames | undefined, query: typeof Query) {
    this.#client = client.on('error', () => (this.#isBroken = true));
    this.#names = names;
    this.#Query = query;
  }

  async query(text: string, parameters: readonly unknown[]): Promise<Result<unknown>> {
    const result = await this.#send(text, parameters as unknown[]);
    // Several statements in one text give a list of results.
    if (Array.isArray(result)) return { rows: [] };
    const { command, rowCount, rows } = result;
    const isWrite = ['INSERT', 'UPDATE', 'DELETE', 'MERGE'].includes(command);
    return isWrite ? { rows, numAffectedRows: BigInt(rowCount!) } : { rows };
  }

  async begin({ isolationLevel, accessMode }: TransactionSettings): Promise<void> {
    await this.#send(
      `begin ${isolationLevel ? `isolation level ${isolationLevel}` : ''} ${accessMode ?? ''}`,
      [],
    );
  }

  async commit(): Promise<void> {
    const wasBroken = this.#isBroken;
    const { command } = await this.#send('commit', []).catch((error: unknown) => {
      // Without an answer, the commit may or may not have arrived.
      throw this.#isBroken && !wasBroken ? outcomeUnknown(error) : error;
    });
    // PostgreSQL answers so, with no error, if a resolver has caught an error in the transaction and gone on.
    if (command === 'ROLLBACK') throw new Error('An earlier error has rolled this transaction back.');
  }

  async rollback(): Promise<void> {
    await this.#send('rollback', []);
  }

  /** The connection is closed too, so that a late cancellation cannot hit another borrower's statement. */
  abandon(): void {
    if (this.#running > 0) this.#cancel();
    this.#client.release(true);
  }

  release(): void {
    this.#client.release(this.#isBroken || this.#isStale);
  }

  async #send(text: string, values: unknown[]): Promise<QueryResult> {
    // A rollback would go down a silent connection, and wait again.
    if (this.#isBroken) throw new Error('The connection to PostgreSQL was lost.');
    const name = text.startsWith(READ_MARK) ? this.#names?.nameFor(text) : undefined;
    this.#running++;
    try {
      return await (name === undefined ? this.#client.query(text, values) : this.#named(name, text, values));
    } catch (error) {
      const { severity, code } = error as { severity?: string; code?: string };
      if (name !== undefined && this.#names!.isToBlameFor(error)) {
        this.#isStale = true;
        return await this.#client.query(text, values);
      }
      // An error that is not PostgreSQL's own comes from the socket, or is its silence.
      this.#isBroken ||= severity === 'FATAL' || (severity === undefined && !(error instanceof TypeError));
      // After a failover, new connections go to the new primary.
      this.#isStale ||= code === READ_ONLY;
      throw error;
    } finally {
      this.#running--;
    }
  }

  /** Given an object of settings, pg copies it by its descriptors, which costs more than writing the statement. */
  #named(name: string, text: string, values: unknown[]): Promise<QueryResult> {
    return new Promise((resolve, reject) => {
      const query = new this.#Query(text, values, (error, result) =>
        error ? reject(error) : resolve(result),
      );
      this.#client.query(Object.assign(query, { name }));
    });
  }

  /** A server that waits for a lock does not notice that its client has gone, so it is told on a socket of its own. */
  #cancel(): void {
    const { host, port, processID = 0, secretKey = 0 } = this.#client;
    const message = Buffer.alloc(CANCEL.length);
    [CANCEL.length, CANCEL.code, processID, secretKey].forEach((word, index) =>
      message.writeInt32BE(word, index * 4),
    );
    const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
    socket
      .on('error', () => {})
      .setTimeout(CANCEL_WAIT_MS, () => socket.destroy())
      .unref()
      .resume()
      .end(message);
  }
}
