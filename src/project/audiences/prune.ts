import {
  defaultTypeResolver,
  getNamedType,
  GraphQLDirective,
  GraphQLEnumType,
  GraphQLError,
  GraphQLInputObjectType,
  GraphQLInterfaceType,
  GraphQLList,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLSchema,
  GraphQLUnionType,
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isListType,
  isNonNullType,
  isObjectType,
  isSpecifiedDirective,
  isUnionType,
  type GraphQLAbstractType,
  type GraphQLFieldConfigMap,
  type GraphQLNamedType,
  type GraphQLType,
  type GraphQLTypeResolver,
} from 'graphql';
import { getOrCreate } from '../../values/collections.js';
import { andThen } from '../../values/promises.js';
import { HiddenDefaults } from './hidden-defaults.js';
import { ownTypesOf, type Part } from './visibility.js';
import { markDeliberate } from '../../errors/intent.js';

/** A copy of the finished schema without the hidden parts. Its resolvers keep their middleware and guards. */
export function pruneSchema(whole: GraphQLSchema, hidden: ReadonlySet<object>): GraphQLSchema {
  return new Pruner(whole, hidden).schema();
}

class Pruner {
  readonly #whole: GraphQLSchema;
  readonly #hidden: ReadonlySet<object>;
  readonly #defaults: HiddenDefaults;
  readonly #copies = new Map<GraphQLNamedType, GraphQLNamedType>();

  constructor(whole: GraphQLSchema, hidden: ReadonlySet<object>) {
    this.#whole = whole;
    this.#hidden = hidden;
    this.#defaults = new HiddenDefaults(whole, hidden);
  }

  schema(): GraphQLSchema {
    const config = this.#whole.toConfig();
    const [query, mutation, subscription] = [config.query, config.mutation, config.subscription].map(
      (root) => root && this.#types([root])[0],
    );
    const directives = config.directives
      .filter((directive) => !this.#hidden.has(directive))
      .map((directive) => {
        if (isSpecifiedDirective(directive)) return directive;
        const own = directive.toConfig();
        return new GraphQLDirective({ ...own, args: this.#members(own.args, directive.args) });
      });
    // Built-in scalars come back by themselves if they are still in use.
    const types = this.#types(ownTypesOf(this.#whole).filter((type) => type.astNode));
    return new GraphQLSchema({
      ...config,
      query,
      mutation,
      subscription,
      directives,
      types,
      assumeValid: false,
    });
  }

  #types<T extends GraphQLNamedType>(types: readonly T[]): T[] {
    return types.filter((type) => !this.#hidden.has(type)).map((type) => this.#reference(type) as T);
  }

  #reference(type: GraphQLType): GraphQLType {
    if (isNonNullType(type)) return new GraphQLNonNull(this.#reference(type.ofType) as typeof type.ofType);
    if (isListType(type)) return new GraphQLList(this.#reference(type.ofType));
    return getOrCreate(this.#copies, getNamedType(type), () => this.#copy(type));
  }

  #members<Config extends object>(
    configs: Readonly<Record<string, Config>>,
    parts: readonly Part[],
  ): Record<string, Config> {
    const visible = parts.filter((part) => !this.#hidden.has(part));
    return Object.fromEntries(
      visible.map(({ name, type }) => [
        name,
        { ...configs[name]!, ...(type && { type: this.#reference(type) }) },
      ]),
    );
  }

  #fields(type: GraphQLObjectType | GraphQLInterfaceType): GraphQLFieldConfigMap<unknown, unknown> {
    const fields = type.getFields();
    const configs = this.#members(type.toConfig().fields, Object.values(fields));
    for (const [name, config] of Object.entries(configs)) {
      const field = fields[name]!;
      config.args = this.#members(config.args ?? {}, field.args);
      Object.assign(config, this.#defaults.resolversFor(field, type === this.#whole.getSubscriptionType()));
    }
    return configs;
  }

  #copy(type: GraphQLNamedType): GraphQLNamedType {
    if (isObjectType(type) || isInterfaceType(type)) {
      const members = {
        fields: () => this.#fields(type),
        interfaces: () => this.#types(type.getInterfaces()),
      };
      if (isObjectType(type)) return new GraphQLObjectType({ ...type.toConfig(), ...members });
      return new GraphQLInterfaceType({
        ...type.toConfig(),
        ...members,
        resolveType: this.#resolveType(type),
      });
    }
    if (isUnionType(type)) {
      const types = (): GraphQLObjectType[] => this.#types(type.getTypes());
      return new GraphQLUnionType({ ...type.toConfig(), types, resolveType: this.#resolveType(type) });
    }
    if (isInputObjectType(type)) {
      const config = type.toConfig();
      return new GraphQLInputObjectType({
        ...config,
        fields: () => this.#members(config.fields, Object.values(type.getFields())),
      });
    }
    return isEnumType(type) ? this.#copyEnum(type) : type;
  }

  #copyEnum(type: GraphQLEnumType): GraphQLEnumType {
    const config = type.toConfig();
    const copy = new GraphQLEnumType({ ...config, values: this.#members(config.values, type.getValues()) });
    if (copy.getValues().length === type.getValues().length) return copy;
    const names = new Map(copy.getValues().map(({ name, value }) => [value as unknown, name]));
    const serialize = (value: unknown): string => {
      const name = names.get(value);
      if (name !== undefined) return name;
      // Throws the usual error if the value is wrong for every audience.
      type.serialize(value);
      throw notAvailable();
    };
    return Object.assign(copy, { serialize, coerceOutputValue: serialize });
  }

  #resolveType(type: GraphQLAbstractType): GraphQLTypeResolver<unknown, unknown> {
    const schema = this.#whole;
    const resolve = type.resolveType ?? defaultTypeResolver;
    return (value, context, info) =>
      andThen(resolve(value, context, { ...info, schema }, type), (name) => {
        const found = typeof name === 'string' ? schema.getType(name) : undefined;
        if (found && this.#hidden.has(found)) throw notAvailable();
        return name;
      }) as Promise<string | undefined> | string | undefined;
  }
}

function notAvailable(): GraphQLError {
  return markDeliberate(
    new GraphQLError('This value is not available.', { extensions: { code: 'NOT_AVAILABLE' } }),
  );
}
