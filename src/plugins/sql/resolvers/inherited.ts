import type { GraphQLResolveInfo } from 'graphql';
import { toJson } from '../../../plugin.js';
import { looseName } from '../database/catalog.js';
import { badInput } from '../errors.js';
import type { Inherited } from '../query/access.js';
import { columnNameOf, inherits, type Field } from '../schema/served.js';

export type Args = Readonly<Record<string, unknown>>;

export type Resolver = (parent: unknown, args: Args, context: unknown, info: GraphQLResolveInfo) => unknown;

export interface Scope {
  readonly values: Inherited;
  /** The same for equal values. */
  readonly key: string;
}

/** What `@equals(inherit: true)` has fixed, by the place in the response, which no two aliases share. */
export class Scopes {
  readonly #byPath = new WeakMap<object, Scope>();
  #isUsed = false;

  /** Undefined if none of the field's arguments is inherited. */
  around({ args }: Field, resolve: Resolver): Resolver | undefined {
    const inherited = args
      .filter(inherits)
      .map((argument) => [argument.name, columnNameOf(argument)] as const);
    if (inherited.length === 0) return undefined;
    this.#isUsed = true;
    return (parent, given, context, info) => {
      let entries = [...(this.at(info)?.values ?? [])];
      for (const [argument, column] of inherited) {
        const value = operandOf(given, argument);
        if (value !== undefined)
          entries = [...entries.filter(([name]) => looseName(name) !== looseName(column)), [column, value]];
      }
      if (entries.length > 0) this.#byPath.set(info.path, { values: new Map(entries), key: toJson(entries) });
      return resolve(parent, given, context, info);
    };
  }

  at(info: GraphQLResolveInfo): Scope | undefined {
    if (!this.#isUsed) return undefined;
    for (let path: typeof info.path | undefined = info.path; path; path = path.prev) {
      const scope = this.#byPath.get(path);
      if (scope) return scope;
    }
    return undefined;
  }
}

export function operandOf(args: Args, argument: string): unknown {
  if (args[argument] === null) throw badInput(`"${argument}" is null. Leave it out to get all rows.`);
  return args[argument];
}
