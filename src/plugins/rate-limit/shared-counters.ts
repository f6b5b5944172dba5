import { createHash, randomBytes } from 'node:crypto';

const PLACES = 2 ** 19;

export interface Counter {
  used: number;
  endsAt: number;
}

/** A fixed table in which several keys may share a counter. So it may refuse early, but never late. */
export class SharedCounters {
  /** When the last of its windows ends. */
  endsAt = 0;
  readonly #numbers = new Float64Array(PLACES * 2);
  /** So that nobody can choose whose counter to share. */
  readonly #salt = randomBytes(16);

  placeOf(key: string): number {
    return (createHash('sha256').update(this.#salt).update(key).digest().readUInt32BE() % PLACES) * 2;
  }

  read(place: number): Counter {
    return { used: this.#numbers[place]!, endsAt: this.#numbers[place + 1]! };
  }

  write(place: number, { used, endsAt }: Counter): void {
    this.#numbers[place] = used;
    this.#numbers[place + 1] = endsAt;
    this.endsAt = Math.max(this.endsAt, endsAt);
  }
}
