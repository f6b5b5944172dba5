// The types that a schema names without declaring them. They come from the SDL alone, with no database.
import { Kind, print, specifiedScalarTypes, type FieldDefinitionNode } from 'graphql';
import type { Problems } from '../../../index.js';
import { SCALARS } from '../values/scalars.js';
import type { Declared, ObjectNode } from './declared.js';
import { isListNode, nameOfType, textsOf, useOf, usesOf, type Marked } from './directives.js';

const FIXED = new Map([
  [
    'PageInfo',
    'type PageInfo { hasNextPage: Boolean! hasPreviousPage: Boolean! startCursor: String endCursor: String }',
  ],
  ['OrderDirection', '"Null comes after every value." enum OrderDirection { ASC DESC }'],
  ['NullFilter', 'input NullFilter { isNull: Boolean }'],
]);

const BUILT_IN = new Set(specifiedScalarTypes.map(({ name }) => name));

/** What follows a table's name in the names of its types. */
export const SUFFIXES = ['Connection', 'Edge', 'Filter', 'ListFilter', 'Order'] as const;
export const FIXED_NAMES = [...FIXED.keys()];
export const LEAF_NAMES = [...BUILT_IN, ...SCALARS.keys()];

export function generatedTypes(declared: Declared, problems: Problems): string[] {
  return new Generator(declared, problems).all();
}

class Generator {
  readonly #declared: Declared;
  readonly #problems: Problems;
  readonly #named: Set<string>;

  constructor(declared: Declared, problems: Problems) {
    this.#declared = declared;
    this.#problems = problems;
    this.#named = new Set(declared.namedTypes);
  }

  all(): string[] {
    const texts: string[] = [];
    // A set's loop also visits what is added on the way.
    for (const name of this.#named) {
      const text = this.#declared.defines(name) ? undefined : this.#generate(name);
      if (text !== undefined) texts.push(text);
    }
    return texts;
  }

  #use(name: string): string {
    this.#named.add(name);
    return name;
  }

  #generate(name: string): string | undefined {
    const scalar = SCALARS.get(name);
    if (scalar) return `${JSON.stringify(scalar.description)} scalar ${name}`;
    const byTable: Record<(typeof SUFFIXES)[number], (table: ObjectNode) => string> = {
      Connection: (table) => this.#connection(table),
      Edge: (table) => `type ${name} ${hidingOf([table])} { cursor: String! node: ${table.name.value}! }`,
      Filter: (table) => this.#filter(table),
      ListFilter: (table) => this.#listFilter(table),
      Order: (table) => this.#order(table),
    };
    for (const [suffix, generate] of Object.entries(byTable)) {
      const table = this.#declared.tableBefore(suffix, name);
      if (table) return generate(table);
    }
    return (
      FIXED.get(name) ??
      (name.endsWith('Filter') ? this.#operators(name.slice(0, -'Filter'.length)) : undefined)
    );
  }

  #connection(table: ObjectNode): string {
    const name = table.name.value;
    // A page may be cached for as long as its rows, unless an extension says otherwise.
    const [hint] = usesOf(table, 'cacheControl');
    const isHinted = useOf(
      this.#declared.types.get(`${name}Connection`) as Marked | undefined,
      'cacheControl',
    );
    const inherit = hint ? '@cacheControl(inheritMaxAge: true)' : '';
    return `type ${name}Connection ${hidingOf([table])} ${hint && !isHinted ? print(hint) : ''} {
      nodes: [${name}!]!
      edges: [${this.#use(`${name}Edge`)}!]! ${inherit}
      pageInfo: ${this.#use('PageInfo')}! ${inherit}
      "Of all pages together."
      totalCount: Int!
    }`;
  }

  #filter(table: ObjectNode): string {
    const name = `${table.name.value}Filter`;
    const fields = this.#marked(table, 'filter', name).flatMap((field) => {
      if (!['and', 'or', 'not'].includes(field.name.value))
        return this.#input(table, field, this.#filterOf(field));
      this.#problems.error(
        `${table.name.value}.${field.name.value} cannot have @filter, since every filter has that name already.`,
        [field],
        'Rename the field, and name its column with @column.',
      );
      return [];
    });
    return `"All that is given must hold." input ${name} ${hidingOf([table])} {
      ${fields.join('\n')}
      and: [${name}!]
      or: [${name}!]
      not: ${name}
    }`;
  }

  #filterOf({ type }: FieldDefinitionNode): string {
    const name = nameOfType(type);
    const ofMany =
      this.#declared.tableBefore('Connection', name) ?? (isListNode(type) && this.#declared.table(name));
    if (ofMany) return `${ofMany.name.value}ListFilter`;
    if (this.#declared.table(name)) return `${name}Filter`;
    return isListNode(type) || name === 'JSON' || !this.#isLeaf(name) ? 'NullFilter' : `${name}Filter`;
  }

  #listFilter(table: ObjectNode): string {
    const item = this.#use(`${table.name.value}Filter`);
    return `input ${table.name.value}ListFilter ${hidingOf([table])} { some: ${item} every: ${item} none: ${item} }`;
  }

  #order(table: ObjectNode): string {
    const name = `${table.name.value}Order`;
    const fields = this.#marked(table, 'order', name).map((field) =>
      this.#input(table, field, 'OrderDirection'),
    );
    return `"One field for each item of the list." input ${name} ${hidingOf([table])} { ${fields.join('\n') || '_: Int'} }`;
  }

  #operators(leaf: string): string | undefined {
    if (!this.#isLeaf(leaf)) return undefined;
    const isUnordered =
      leaf === 'Boolean' || this.#declared.types.get(leaf)?.kind === Kind.ENUM_TYPE_DEFINITION;
    const operators = ['eq', 'ne', ...(isUnordered ? [] : ['lt', 'lte', 'gt', 'gte'])];
    const texts = leaf === 'String' ? 'contains: String startsWith: String' : '';
    return `"Only isNull matches a null." input ${leaf}Filter {
      ${operators.map((operator) => `${operator}: ${this.#use(leaf)}`).join(' ')} in: [${leaf}!] ${texts} isNull: Boolean
    }`;
  }

  #isLeaf(name: string): boolean {
    const kind = this.#declared.types.get(name)?.kind;
    if (kind === undefined) return BUILT_IN.has(name) || SCALARS.has(name);
    return kind === Kind.SCALAR_TYPE_DEFINITION || kind === Kind.ENUM_TYPE_DEFINITION;
  }

  #marked(table: ObjectNode, directive: string, generated: string): FieldDefinitionNode[] {
    const fields = table.fields?.filter((field) => useOf(field, directive)) ?? [];
    if (fields.length === 0) {
      this.#problems.error(
        `The schema needs ${generated}, but no field of ${table.name.value} has @${directive}.`,
        [table.name],
        `Put @${directive} on each field that clients may ${directive} by.`,
      );
    }
    return fields;
  }

  #input(table: ObjectNode, field: FieldDefinitionNode, type: string): string {
    return `${field.name.value}: ${this.#use(type)} ${hidingOf(this.#declared.declarationsOf(table, field))}`;
  }
}

function hidingOf(nodes: readonly Marked[]): string {
  const lists = nodes.flatMap((node) => usesOf(node, 'visible')).map((use) => textsOf(use, 'to') ?? []);
  const audiences = lists[0]?.filter((name) => lists.every((list) => list.includes(name)));
  const isInaccessible = nodes.some((node) => useOf(node, 'inaccessible'));
  return `${audiences ? `@visible(to: ${JSON.stringify(audiences)})` : ''} ${isInaccessible ? '@inaccessible' : ''}`;
}
