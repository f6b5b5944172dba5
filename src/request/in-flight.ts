/** Counts the requests that have no answer yet. */
export class InFlight {
  #count = 0;
  #waiting: (() => void)[] = [];

  add(answer: PromiseLike<unknown>): void {
    this.#count++;
    answer.then(this.#finish, this.#finish);
  }

  drained(): Promise<void> {
    return new Promise((resolve) => (this.#count === 0 ? resolve() : this.#waiting.push(resolve)));
  }

  readonly #finish = (): void => {
    if (--this.#count > 0 || this.#waiting.length === 0) return;
    for (const resolve of this.#waiting.splice(0)) resolve();
  };
}
