// The two ways to a database: connections that the plugin has opened and lends, or the user's own Kysely.
import type * as Library from 'kysely';
import { cancelled } from '../errors.js';
import type { Cells } from './dialect.js';
import { LentDriver } from './lent-driver.js';
import { Loan, type Lender } from './loan.js';
import { Turns } from './sqlite/turns.js';

type Kysely = Library.Kysely<unknown>;
export type Send = (text: string, parameters: unknown[]) => Promise<readonly Cells[]>;

export interface Sessions {
  kyselyFor(request: { readonly signal?: unknown }): Kysely;
  read(text: string, parameters: unknown[], signal?: AbortSignal): Promise<readonly Cells[]>;
  transaction<T>(work: (send: Send) => Promise<T>, signal: AbortSignal): Promise<T>;
  close(): Promise<void>;
}

export function borrowing(lender: Lender, dialect: Library.Dialect, library: typeof Library): Sessions {
  const withLoan = async <T>(
    signal: AbortSignal | undefined,
    work: (loan: Loan, send: Send) => Promise<T>,
  ): Promise<T> => {
    const loan = await Loan.from(lender, signal);
    try {
      return await work(
        loan,
        async (text, parameters) => (await loan.query(text, parameters)).rows as Cells[],
      );
    } finally {
      loan.end();
    }
  };
  const [adapter, compiler] = [dialect.createAdapter(), dialect.createQueryCompiler()];
  return {
    kyselyFor: (request) =>
      new library.Kysely({
        dialect: {
          createDriver: () => new LentDriver(lender, request),
          createAdapter: () => adapter,
          createQueryCompiler: () => compiler,
          createIntrospector: (db) => dialect.createIntrospector(db),
        },
      }),
    read: (text, parameters, signal) => withLoan(signal, (_loan, send) => send(text, parameters)),
    transaction: (work, signal) =>
      withLoan(signal, async (loan, send) => {
        try {
          await loan.begin({});
          const result = await work(send);
          await loan.commit();
          return result;
        } catch (error) {
          await loan.rollback();
          throw error;
        }
      }),
    close: () => lender.close(),
  };
}

/** Its running statements cannot be cancelled, but none begins, and nothing is committed, once the signal is aborted. */
export function onOwnKysely(db: Kysely, library: typeof Library, runsOnEventLoop: boolean): Sessions {
  // A plugin such as CamelCasePlugin would rename what is selected.
  const plain = db.withoutPlugins();
  const turns = runsOnEventLoop ? new Turns(0) : undefined;
  const senderOn =
    (kysely: Kysely, signal: AbortSignal | undefined): Send =>
    async (text, parameters) => {
      if (signal?.aborted) throw cancelled();
      return (await kysely.executeQuery(library.CompiledQuery.raw(text, parameters))).rows as Cells[];
    };
  return {
    kyselyFor: () => db,
    async read(text, parameters, signal) {
      await turns?.take();
      return senderOn(plain, signal)(text, parameters).finally(() => turns?.pass());
    },
    transaction: (work, signal) =>
      plain.transaction().execute(async (inside) => {
        const result = await work(senderOn(inside, signal));
        if (signal.aborted) throw cancelled();
        return result;
      }),
    // It is the user's to destroy.
    async close() {},
  };
}
