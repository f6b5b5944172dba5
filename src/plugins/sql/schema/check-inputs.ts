// A filter or an order may be generated, extended or written by hand. Each of its fields must mean something.
import {
  getNamedType,
  isInputObjectType,
  type GraphQLInputField,
  type GraphQLInputType,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import type { Problems } from '../../../index.js';
import { didYouMean } from '../../../plugin.js';
import { useOf } from './directives.js';
import { resultOf, type Field, type Served } from './served.js';

export const OPERATORS = ['eq', 'ne', 'lt', 'lte', 'gt', 'gte', 'in', 'contains', 'startsWith', 'isNull'];
export const QUANTIFIERS = ['some', 'every', 'none'];

export class InputChecks {
  /** The fields that clients can compare or order by, which therefore need a column. */
  readonly compared = new Set<Field>();
  readonly ordered = new Set<Field>();
  /** Each field of a filter or an order, with the field that it stands for. */
  readonly uses: (readonly [input: GraphQLInputField, table: GraphQLObjectType, field: Field])[] = [];
  readonly #schema: GraphQLSchema;
  readonly #problems: Problems;
  readonly #seen = new Set<unknown>();

  constructor(schema: GraphQLSchema, problems: Problems) {
    this.#schema = schema;
    this.#problems = problems;
  }

  check({ target, where, orderBy }: Served): void {
    if (where) this.#checkFilter(where.type, target);
    for (const input of orderBy ? this.#newFieldsOf(orderBy.type, target) : []) {
      const field = this.#fieldFor(input, target);
      if (field) this.ordered.add(field);
    }
  }

  #checkFilter(type: GraphQLInputType, table: GraphQLObjectType): void {
    for (const input of this.#newFieldsOf(type, table)) {
      if (['and', 'or', 'not'].includes(input.name)) {
        this.#checkFilter(input.type, table);
        continue;
      }
      const field = this.#fieldFor(input, table);
      const related = field && useOf(field.astNode, 'relation') && resultOf(field, this.#schema);
      if (!related) {
        if (field) this.compared.add(field);
        this.#partsOf(input, OPERATORS);
      } else {
        const parts = related.shape === 'one' ? [input] : this.#partsOf(input, QUANTIFIERS);
        for (const part of parts) this.#checkFilter(part.type, related.target);
      }
    }
  }

  #partsOf({ name, type, astNode }: GraphQLInputField, known: readonly string[]): GraphQLInputField[] {
    const named = getNamedType(type);
    const help = `Its fields may be ${known.join(', ')}.`;
    if (!isInputObjectType(named)) {
      this.#report(
        astNode,
        `The filter's field "${name}" is of type ${named.name}, which has no operators.`,
        help,
      );
      return [];
    }
    const parts = Object.values(named.getFields());
    for (const part of parts.filter((candidate) => !known.includes(candidate.name)))
      this.#report(
        part.astNode,
        `${named.name}.${part.name} is not an operator.`,
        didYouMean(part.name, known, help),
      );
    return parts.filter((part) => known.includes(part.name));
  }

  #fieldFor(input: GraphQLInputField, table: GraphQLObjectType): Field | undefined {
    const { name, astNode } = input;
    const fields = table.getFields();
    const field = fields[name];
    if (field) {
      this.uses.push([input, table, field]);
    } else {
      const help = didYouMean(name, Object.keys(fields), `Name a field of ${table.name}.`);
      this.#report(astNode, `${table.name} has no field "${name}" to filter or order by.`, help);
    }
    return field;
  }

  #newFieldsOf(type: GraphQLInputType, table: GraphQLObjectType): GraphQLInputField[] {
    const named = getNamedType(type);
    return isInputObjectType(named) && this.#isNew(`${named.name} ${table.name}`)
      ? Object.values(named.getFields())
      : [];
  }

  #report(node: NonNullable<Parameters<Problems['error']>[1]>[number], message: string, help: string): void {
    if (this.#isNew(node)) this.#problems.error(message, [node], help);
  }

  #isNew(key: unknown): boolean {
    return !this.#seen.has(key) && Boolean(this.#seen.add(key));
  }
}
