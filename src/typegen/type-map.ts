import {
  isListType,
  isNonNullType,
  isScalarType,
  type GraphQLNamedType,
  type GraphQLSchema,
  type GraphQLType,
} from 'graphql';
import type { Report } from '../diagnostics/report.js';
import type { TypeOptions } from '../hooks/type-options.js';
import { Names } from './names.js';
import { isReference, References } from './references.js';
import { TABLE_ROW } from './table-rows.js';

/** `input` is what a resolver is given, `result` what it may return, and `member` what a parent holds. */
export type Use = 'input' | 'result' | 'member';

const ROW_KEY = 'table row';

const BUILT_IN = new Map([
  ['String', 'string'],
  ['ID', 'string'],
  ['Int', 'number'],
  ['Float', 'number'],
  ['Boolean', 'boolean'],
]);

/** The TypeScript type for each GraphQL type. */
export class TypeMap {
  readonly names: Names;
  readonly references: References;
  readonly #options: TypeOptions;
  readonly #tables: ReadonlySet<string>;

  constructor(
    schema: GraphQLSchema,
    options: TypeOptions,
    tables: ReadonlySet<string>,
    outPath: string,
    report: Report,
  ) {
    const { context = '', models = {}, scalars = {}, payloads = {} } = options;
    const written = [
      context,
      ...Object.values(models),
      ...Object.values(payloads),
      ...Object.values(scalars).flatMap((given) =>
        typeof given === 'string' ? given : Object.values(given),
      ),
    ];
    // A global that the config names, such as Date, must not be shadowed by a type of the schema.
    this.names = new Names(
      written.filter((text) => !isReference(text)).flatMap((text) => text.match(/\w+/g) ?? []),
    );
    this.references = new References(outPath, this.names, report);
    this.#options = options;
    this.#tables = tables;
    // The schema's own types get first pick.
    for (const type of Object.values(schema.getTypeMap())) if (!isScalarType(type)) this.names.for(type.name);
  }

  modelOf({ name }: GraphQLNamedType): string | undefined {
    const { models = {} } = this.#options;
    return Object.hasOwn(models, name) ? this.references.typeOf(models[name]!) : undefined;
  }

  /** The helper that results name, if there are tables. */
  rowDeclarations(): string[] {
    return this.#tables.size > 0
      ? [`export type ${this.names.for(ROW_KEY, 'TableRow')} = ${TABLE_ROW};`]
      : [];
  }

  payloadOf(fieldName: string): string | undefined {
    const { payloads = {} } = this.#options;
    return Object.hasOwn(payloads, fieldName) ? this.references.typeOf(payloads[fieldName]!) : undefined;
  }

  of(type: GraphQLType, use: Use): string {
    if (isNonNullType(type)) return this.#present(type.ofType, use);
    return `${this.#present(type, use)} | null${use === 'result' ? ' | undefined' : ''}`;
  }

  #present(type: GraphQLType, use: Use): string {
    if (isListType(type)) {
      const item = this.of(type.ofType, use);
      if (use === 'result') return `List<${item}>`;
      return `${use === 'member' ? 'readonly ' : ''}${/^[\w.]+$/.test(item) ? item : `(${item})`}[]`;
    }
    const { name } = type as GraphQLNamedType;
    if (use === 'result' && this.#tables.has(name) && !this.modelOf(type as GraphQLNamedType))
      return `${this.names.for(name)} | ${this.names.for(ROW_KEY, 'TableRow')}`;
    if (!isScalarType(type)) return this.names.for(name);
    const { scalars = {} } = this.#options;
    if (!Object.hasOwn(scalars, name))
      return name === 'ID' && use === 'result' ? 'string | number' : (BUILT_IN.get(name) ?? 'unknown');
    const given = scalars[name]!;
    return this.references.typeOf(
      typeof given === 'string' ? given : given[use === 'input' ? 'input' : 'output'],
    );
  }
}
