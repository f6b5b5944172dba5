import { createHash } from 'node:crypto';
import { isRecord } from '../../../../plugin.js';

const MOST_PREPARED = 200;
const MOST_SEEN = 2000;
/** The names start afresh this often, and no connection lives longer, so none holds more than two sets. */
export const LIFETIME_SECONDS = 1800;

/** Names for the statements that repeat, so that PostgreSQL parses and plans them once for each connection. */
export class StatementNames {
  readonly #names = new Map<string, string>();
  readonly #seen = new Set<string>();
  #endsAt = 0;
  #isOff = false;

  nameFor(text: string): string | undefined {
    if (this.#isOff) return undefined;
    const now = performance.now();
    if (now > this.#endsAt) {
      this.#names.clear();
      this.#endsAt = now + LIFETIME_SECONDS * 1000;
    }
    const known = this.#names.get(text);
    if (known !== undefined || this.#names.size >= MOST_PREPARED || text.length > 20_000) return known;
    // By its text, so that a pooler which mixes up connections can never run another statement for it.
    const name = `graphfold_${createHash('sha256').update(text).digest('base64url')}`;
    if (this.#seen.delete(name)) {
      this.#names.set(text, name);
      return name;
    }
    if (this.#seen.size >= MOST_SEEN) this.#seen.clear();
    this.#seen.add(name);
    return undefined;
  }

  /** Whether the error is only for the name's sake, so that the statement may be sent again without one. */
  isToBlameFor(error: unknown): boolean {
    const code = isRecord(error) ? error.code : undefined;
    // A pooler in transaction mode: the name is unknown here, or is taken.
    if (code === '26000' || code === '42P05') return (this.#isOff = true);
    // A column's type has changed under the plan, or the type of a parameter has been dropped or made anew.
    return code === '0A000' || code === 'XX000' || code === '42883' || code === '42704';
  }
}
