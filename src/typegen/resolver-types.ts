import {
  GraphQLNonNull,
  isAbstractType,
  isEnumType,
  isInputObjectType,
  isScalarType,
  isUnionType,
  type GraphQLCompositeType,
  type GraphQLNamedType,
  type GraphQLSchema,
} from 'graphql';
import { rootTypesOf, type Field } from '../graphql/fields.js';
import { inputMember } from './data-types.js';
import { interfaceOf, member } from './text.js';
import type { TypeMap } from './type-map.js';

export interface ResolverType {
  /** What stands in `Resolvers` for the type. */
  readonly entry: string;
  readonly declarations: readonly string[];
}

export class ResolverTypes {
  readonly #schema: GraphQLSchema;
  readonly #types: TypeMap;
  readonly #pluginHooks: readonly string[];

  constructor(schema: GraphQLSchema, types: TypeMap, pluginHooks: readonly string[]) {
    this.#schema = schema;
    this.#types = types;
    this.#pluginHooks = pluginHooks;
  }

  of(type: GraphQLNamedType): ResolverType | undefined {
    if (isInputObjectType(type)) return undefined;
    if (isScalarType(type)) {
      const [input, output] = (['input', 'result'] as const).map((use) =>
        this.#types.of(new GraphQLNonNull(type), use),
      );
      return { entry: `ScalarResolver<${input}, ${output}>`, declarations: [] };
    }
    const entry = this.#types.names.for(`resolvers ${type.name}`, `${type.name}Resolvers`);
    if (isEnumType(type)) {
      return {
        entry,
        declarations: [
          interfaceOf(
            entry,
            type.getValues().map(({ name }) => member(name, 'unknown', true)),
          ),
        ],
      };
    }
    const fields = isUnionType(type) ? [] : Object.values(type.getFields());
    const argumentTypes = fields
      .filter(({ args }) => args.length > 0)
      .map((field) =>
        interfaceOf(
          this.#argumentsName(type, field),
          field.args.map((argument) => inputMember(argument, this.#types)),
        ),
      );
    const members = [
      ...fields.map((field) => member(field.name, this.#resolverOf(type, field), true, field)),
      ...this.#hooksOf(type),
    ];
    return { entry, declarations: [...argumentTypes, interfaceOf(entry, members)] };
  }

  parentOf(type: GraphQLCompositeType): string {
    const isRoot = rootTypesOf(this.#schema).some((root) => root === type);
    return isRoot && !this.#types.modelOf(type) ? 'unknown' : this.#types.names.for(type.name);
  }

  argumentsOf(type: GraphQLCompositeType, field: Field): string {
    return field.args.length > 0 ? this.#argumentsName(type, field) : 'NoArgs';
  }

  #argumentsName(type: GraphQLCompositeType, { name }: Field): string {
    return this.#types.names.for(
      `${type.name}.${name}`,
      `${type.name}${name.charAt(0).toUpperCase()}${name.slice(1)}Args`,
    );
  }

  #resolverOf(type: GraphQLCompositeType, field: Field): string {
    const result = this.#types.of(field.type, 'result');
    const args = field.args.length > 0 ? `, ${this.#argumentsName(type, field)}` : '';
    if (type === this.#schema.getSubscriptionType()) {
      const payload = this.#types.payloadOf(field.name);
      return `SubscriptionResolver<'${field.name}', ${result}${payload ? `${args || ', NoArgs'}, ${payload}` : args}>`;
    }
    return `FieldResolver<${result}, ${this.parentOf(type)}${args}>`;
  }

  #hooksOf(type: GraphQLCompositeType): string[] {
    const parent = this.parentOf(type);
    const names = isAbstractType(type)
      ? this.#schema.getPossibleTypes(type).map(({ name }) => `'${name}'`)
      : undefined;
    return [
      names
        ? member('__resolveType', `Hook<${[...names, 'undefined'].join(' | ')}, ${parent}>`, true)
        : member('__isTypeOf', 'Hook<boolean, any>', true),
      ...this.#pluginHooks.map((name) => member(name, `Hook<${parent} | null | undefined, any>`, true)),
    ];
  }
}
