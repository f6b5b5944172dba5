// Values on their way to libsql, and back.
import { bindable } from './dialect.js';

/** libsql aborts the process at a value that it cannot bind, and resolvers write queries too. */
export function checked(value: unknown): unknown {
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
export function withNumbers(row: unknown): unknown {
  const cells = row as Record<string, unknown>;
  for (const name in cells) {
    const cell = cells[name];
    if (typeof cell === 'bigint')
      cells[name] = Number.isSafeInteger(Number(cell)) ? Number(cell) : String(cell);
    else if (cell instanceof ArrayBuffer) cells[name] = Buffer.from(cell);
  }
  return cells;
}
