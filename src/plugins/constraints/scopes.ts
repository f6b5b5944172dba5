import {
  getNamedType,
  isAbstractType,
  isObjectType,
  type GraphQLArgument,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import { getOrCreate } from '../../plugin.js';

/** The object types that a selection may be run on. */
export interface Scope {
  readonly types: readonly GraphQLObjectType[];
  readonly fields: Map<string, ScopedField>;
  readonly narrowed: Map<string, Scope>;
}

interface ScopedField {
  /** Those of every type in the scope. */
  readonly args: readonly GraphQLArgument[];
  readonly inner: Scope;
}

/** Makes each scope once, so that a large document on an interface of many types costs their sum and not their product. */
export class Scopes {
  readonly #schema: GraphQLSchema;
  readonly #keeps: (argument: GraphQLArgument) => boolean;
  readonly #known = new Map<string, Scope>();

  constructor(schema: GraphQLSchema, keeps: (argument: GraphQLArgument) => boolean) {
    this.#schema = schema;
    this.#keeps = keeps;
  }

  of(types: readonly GraphQLObjectType[]): Scope {
    const key = types
      .map(({ name }) => name)
      .sort()
      .join();
    return getOrCreate(this.#known, key, (): Scope => ({ types, fields: new Map(), narrowed: new Map() }));
  }

  field(scope: Scope, name: string): ScopedField {
    return getOrCreate(scope.fields, name, () => {
      const fields = scope.types.flatMap((type) => type.getFields()[name] ?? []);
      const results = new Set(fields.map(({ type }) => getNamedType(type)));
      const inner = this.of([...new Set([...results].flatMap((type) => this.#membersOf(type)))]);
      return { args: fields.flatMap(({ args }) => args.filter(this.#keeps)), inner };
    });
  }

  narrow(scope: Scope, typeName: string | undefined): Scope {
    if (typeName === undefined) return scope;
    return getOrCreate(scope.narrowed, typeName, () => {
      const members = new Set(this.#membersOf(this.#schema.getType(typeName)));
      return this.of(scope.types.filter((type) => members.has(type)));
    });
  }

  #membersOf(type: GraphQLNamedType | null | undefined): readonly GraphQLObjectType[] {
    if (isObjectType(type)) return [type];
    return isAbstractType(type) ? this.#schema.getPossibleTypes(type) : [];
  }
}
