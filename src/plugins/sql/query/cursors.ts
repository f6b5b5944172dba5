import { createCipheriv, createDecipheriv, createHash, createHmac, hkdfSync, randomBytes } from 'node:crypto';
import { toJson } from '../../../plugin.js';
import { badInput } from '../errors.js';
import type { Entity } from '../model/entity.js';
import type { Position, Term } from './order.js';

const NONCE_BYTES = 12;
const TAG_BYTES = 16;

export interface CursorKeys {
  readonly cipher: Buffer;
  readonly nonce: Buffer;
}

/** Without a secret they last as long as the process. */
export function cursorKeysOf(secret: string | undefined): CursorKeys {
  const bytes = Buffer.from(hkdfSync('sha256', secret ?? randomBytes(32), '', 'graphfold cursors', 64));
  return { cipher: bytes.subarray(0, 32), nonce: bytes.subarray(32) };
}

/** The cursors of one order: base64url of `[mark, ...values]`, encrypted if it would show a private key. */
export class Cursors {
  readonly #terms: readonly Term[];
  readonly #mark: string;
  readonly #keys: CursorKeys | undefined;

  constructor(entity: Entity, terms: readonly Term[], keys: CursorKeys) {
    this.#terms = terms;
    const order = terms
      .map(({ column, isDescending }) => `${isDescending ? '-' : '+'}${column.name}`)
      .join('');
    this.#mark = createHash('sha256')
      .update(entity.name + order)
      .digest('base64url')
      .slice(0, 6);
    this.#keys = entity.hasPrivateKey ? keys : undefined;
  }

  write(position: readonly unknown[]): string {
    const bytes = Buffer.from(toJson([this.#mark, ...position]));
    return (this.#keys ? seal(bytes, this.#keys) : bytes).toString('base64url');
  }

  read(cursor: unknown, argument: string): Position {
    const [mark, ...position] = this.#partsOf(String(cursor));
    const fits = (cell: unknown, index: number): boolean =>
      cell === null ? this.#terms[index]!.isNullable : typeof cell !== 'object';
    if (mark === this.#mark && position.length === this.#terms.length && position.every(fits))
      return position as Position;
    throw badInput(`"${argument}" is not a cursor of this list in this order.`);
  }

  #partsOf(cursor: string): unknown[] {
    try {
      const bytes = Buffer.from(cursor, 'base64url');
      const parts: unknown = JSON.parse((this.#keys ? open(bytes, this.#keys) : bytes).toString());
      return Array.isArray(parts) ? parts : [];
    } catch {
      return [];
    }
  }
}

/** The nonce comes from the text, so that a row always has the same cursor. */
function seal(text: Buffer, keys: CursorKeys): Buffer {
  const nonce = createHmac('sha256', keys.nonce).update(text).digest().subarray(0, NONCE_BYTES);
  const cipher = createCipheriv('aes-256-gcm', keys.cipher, nonce);
  return Buffer.concat([nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()]);
}

function open(sealed: Buffer, keys: CursorKeys): Buffer {
  const decipher = createDecipheriv('aes-256-gcm', keys.cipher, sealed.subarray(0, NONCE_BYTES), {
    authTagLength: TAG_BYTES,
  });
  decipher.setAuthTag(sealed.subarray(-TAG_BYTES));
  return Buffer.concat([decipher.update(sealed.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]);
}
