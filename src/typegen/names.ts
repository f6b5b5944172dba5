const RESERVED =
  `any unknown never void null undefined object string number boolean symbol bigint as in of is keyof infer
  typeof readonly unique break case catch class const continue debugger default delete do else enum export extends false
  finally for function if import instanceof new return super switch this throw true try var while with implements
  interface let package private protected public static yield await
  AsyncIterable NonNullable Omit Parameters Pick PromiseLike Record Required GraphQLResolveInfo GraphQLScalarType IncomingMessage
  Context Later List Resolver FieldResolver SubscriptionResolver ScalarResolver Hook NoArgs Parents Gives Lacking Demanded
  Resolvers CompleteResolvers`.split(/\s+/);

/** Hands out the names of one file. A name that TypeScript or the file needs gets a trailing underscore. */
export class Names {
  readonly #taken: Set<string>;
  readonly #given = new Map<string, string>();

  constructor(alsoTaken: readonly string[]) {
    this.#taken = new Set([...RESERVED, ...alsoTaken]);
  }

  /** The same `key` always gets the same name. */
  for(key: string, wanted: string = key): string {
    let name = this.#given.get(key);
    if (name !== undefined) return name;
    for (name = wanted; this.#taken.has(name);) name += '_';
    this.#taken.add(name);
    this.#given.set(key, name);
    return name;
  }
}
