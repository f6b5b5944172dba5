/** Names of which each is given out once. */
export class Namespace {
  readonly #taken: Set<string>;

  constructor(taken: Iterable<string> = []) {
    this.#taken = new Set(taken);
  }

  isFree(name: string): boolean {
    return !this.#taken.has(name);
  }

  /** The first that is free, also with each suffix, or else the last with a number. */
  claim(candidates: readonly string[], suffixes: readonly string[] = [], separator = ''): string {
    const familyOf = (name: string): string[] => [name, ...suffixes.map((suffix) => name + suffix)];
    const fits = (name: string): boolean => familyOf(name).every((member) => this.isFree(member));
    let name = candidates.find(fits);
    for (let number = 2; name === undefined; number++)
      name = [`${candidates.at(-1)}${separator}${number}`].find(fits);
    for (const member of familyOf(name)) this.#taken.add(member);
    return name;
  }
}
