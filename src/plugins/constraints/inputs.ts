import {
  getNamedType,
  isInputObjectType,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLSchema,
} from 'graphql';
import { getOrCreate } from '../../plugin.js';
import type { Rule } from './rules.js';

export type Input = GraphQLArgument | GraphQLInputField;

const NO_RULES: readonly Rule[] = [];

/** They are kept in `extensions`, which an audience's schema and most transforms carry over. */
export function rulesOf(input: Input): readonly Rule[] {
  return (input.extensions.graphfoldConstraints as readonly Rule[] | undefined) ?? NO_RULES;
}

export function setRules(input: Input, rules: readonly Rule[]): void {
  input.extensions = { ...input.extensions, graphfoldConstraints: rules };
}

/** Which inputs of one schema have a rule, on themselves or at any depth within. */
export class ConstrainedInputs {
  readonly #fields = new Map<unknown, GraphQLInputField[]>();

  constructor(schema: GraphQLSchema) {
    const types = Object.values(schema.getTypeMap()).filter(isInputObjectType);
    const holders = new Map<unknown, unknown[]>();
    const reached = new Set<unknown>();
    for (const type of types) {
      for (const field of Object.values(type.getFields())) {
        getOrCreate(holders, getNamedType(field.type), (): unknown[] => []).push(type);
        if (rulesOf(field).length > 0) reached.add(type);
      }
    }
    for (const type of reached) {
      this.#fields.set(type, []);
      for (const holder of holders.get(type) ?? []) reached.add(holder);
    }
    for (const type of types)
      this.#fields.get(type)?.push(...Object.values(type.getFields()).filter((field) => this.has(field)));
  }

  has(input: Input): boolean {
    return rulesOf(input).length > 0 || this.#fields.has(getNamedType(input.type));
  }

  fieldsOf(type: unknown): readonly GraphQLInputField[] {
    return this.#fields.get(type) ?? [];
  }
}
