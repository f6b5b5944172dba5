import type { GraphQLSchema } from 'graphql';

export type ScalarTypes = Readonly<
  Record<string, string | { readonly input: string; readonly output: string }>
>;

/** Each type is `./path#Export`, `package#Export`, or TypeScript as it stands, such as `string`. */
export interface TypeOptions {
  readonly context?: string;
  /** What resolvers return for a type, and get as its parent. */
  readonly models?: Readonly<Record<string, string>>;
  readonly scalars?: ScalarTypes;
  /** What the source of each subscription field gives, and its `resolve` gets. */
  readonly payloads?: Readonly<Record<string, string>>;
  /** Default `resolvers/_types.ts`. */
  readonly out?: string;
}

/** What a plugin adds to the generated file, written as in `TypeOptions`. The user's own settings win. */
export interface PluginTypes {
  readonly scalars?: ScalarTypes;
  /** Members of `Context`. A name that ends in `?` is optional. */
  readonly context?: Readonly<Record<string, string>>;
  /** More types to export, by name. */
  readonly exports?: (file: GeneratedTypes) => Readonly<Record<string, string>>;
}

export interface GeneratedTypes {
  readonly schema: GraphQLSchema;
  /** The type that the resolvers of this type get as their parent. */
  parentOf(typeName: string): string;
  argumentsOf(typeName: string, fieldName: string): string;
}
