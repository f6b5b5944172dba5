import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { SqliteDatabase, SqliteStatement } from 'kysely';
import { importPeer, schemaError } from '../../../../plugin.js';
import { READ_MARK } from '../statement.js';
import { bindable } from './dialect.js';

const MOST_PREPARED = 200;
/** How long to wait for another process's lock. Nothing else runs meanwhile. */
const BUSY_MS = 2000;

export async function openFile(url: string): Promise<SqliteDatabase> {
  const { default: Libsql } = await importPeer('sql() with SQLite', 'libsql', () => import('libsql'));
  const path = url.startsWith('file://') ? fileURLToPath(url) : resolve(url.slice('file:'.length));
  // Opening it would leave an empty file where the name was misspelt.
  if (!existsSync(path))
    throw schemaError(`There is no SQLite database at ${path}.`, 'Create it and its tables first.');
  const database = new Libsql(path);
  database.exec(`pragma busy_timeout = ${BUSY_MS}; pragma foreign_keys = on`);

  const statements = new Map<string, SqliteStatement>();
  const prepare = (text: string): SqliteStatement => {
    const statement = database.prepare(text).safeIntegers(true);
    const all = (parameters: readonly unknown[]): unknown[] =>
      statement.all(parameters.map(checked)).map(withNumbers);
    return {
      reader: statement.columns().length > 0,
      all,
      run: (parameters) => statement.run(parameters.map(checked)),
      iterate: (parameters) => all(parameters).values(),
    };
  };
  return {
    prepare(text) {
      if (!text.startsWith(READ_MARK)) return prepare(text);
      if (!statements.has(text)) {
        if (statements.size >= MOST_PREPARED) statements.clear();
        statements.set(text, prepare(text));
      }
      return statements.get(text)!;
    },
    close: () => void database.close(),
  };
}

/** libsql aborts the process at a value that it cannot bind, and resolvers write queries too. */
function checked(value: unknown): unknown {
  if (value instanceof Date) return value.toISOString().replace('T', ' ').slice(0, -1);
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.length);
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) !== value)
    throw new RangeError(`SQLite cannot take ${value}, which has more than 64 bits.`);
  if (value === null || ['string', 'number', 'bigint', 'boolean'].includes(typeof value))
    return bindable(value);
  throw new TypeError(
    `SQLite cannot take ${typeof value === 'object' ? 'an object' : typeof value} as a parameter.`,
  );
}

/** An integer that a number cannot hold is text, as pg gives it. */
function withNumbers(row: unknown): unknown {
  const cells = row as Record<string, unknown>;
  for (const name in cells) {
    const cell = cells[name];
    if (typeof cell === 'bigint')
      cells[name] = Number.isSafeInteger(Number(cell)) ? Number(cell) : String(cell);
    else if (cell instanceof ArrayBuffer) cells[name] = Buffer.from(cell);
  }
  return cells;
}
